import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../dev/harness/bridge.ts';

const source = (file: string) => JSON.stringify(path.join(PROJECT_ROOT, 'src', file));

/** `kill` is replaced, because the real one would signal the test run's whole process group. */
const SCRIPT = `
  import { ChildProcess } from 'node:child_process';
  import { openSync } from 'node:fs';
  import { runJob } from ${source('drivers/wemo/firmware-rules/run-job.ts')};
  import { systemClock } from ${source('support/clock.ts')};
  import { Scope } from ${source('support/scope.ts')};
  import { SsdpSearcher } from ${source('transports/upnp/ssdp.ts')};

  ChildProcess.prototype.kill = () => console.log('killed');
  const scope = new Scope(systemClock, console);
  console.log('started');
  try {
    for (;;) openSync('/dev/null');
  } catch {}
  await new SsdpSearcher(scope).search('x', () => {}).catch(({ message }) => console.log(message));
  await runJob(scope, {}).catch(({ message }) => console.log(message));
`;

test('a helper process that cannot start, for lack of file handles, is an error and is sent no signal', () => {
  const node = [process.execPath, '--no-warnings', '--input-type=module', '-e', SCRIPT];
  const output = execFileSync('sh', ['-c', 'ulimit -n 100; exec "$@"', 'sh', ...node], { timeout: 50_000 });
  expect(output.toString().trim().split('\n')).toEqual([
    'started',
    expect.stringMatching(/^The search of the network failed \(no process could be started/),
    expect.stringMatching(/^The rules database could not be opened \(no process could be started/),
  ]);
});
