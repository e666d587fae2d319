import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { expect, test } from '@jest/globals';
import { buildSync } from 'esbuild';
import { Disk } from '../../dev/harness/disk.ts';
import { inPrivateNetwork } from '../../dev/harness/private-network.ts';
import { lockFolder } from '../../src/support/folder-lock.ts';
import { afterThisTest, scratchFolder } from '../support/home.ts';

/** Each line names a folder and an instant; the answer says whether the process got the lock then. */
const CONTENDER = buildSync({
  stdin: {
    resolveDir: '.',
    contents: `import { lockFolder } from './src/support/folder-lock.ts';
      require('node:readline').createInterface(process.stdin).on('line', (line) => {
        const [folder, at] = JSON.parse(line);
        while (Date.now() < at);
        console.log(lockFolder(folder) !== undefined);
      });`,
  },
  bundle: true,
  platform: 'node',
  write: false,
}).outputFiles[0]!.text;

function contender({ env = process.env, wrapper = [] as string[] } = {}) {
  const [command, ...args] = [...wrapper, process.execPath, '--input-type=commonjs', '-e', CONTENDER];
  const child = spawn(command, args, { env });
  afterThisTest(() => child.kill('SIGKILL'));
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  const tries = async (folder: string, at = 0) => {
    child.stdin.write(`${JSON.stringify([folder, at])}\n`);
    return JSON.parse((await answers.next()).value);
  };
  return { child, tries };
}

test('a folder has one holder, in one process too and by any path, and nothing is written', () => {
  const [folder, link] = [scratchFolder(), path.join(scratchFolder(), 'link')];
  symlinkSync(folder, link);
  const release = lockFolder(folder)!;
  expect([lockFolder(folder), lockFolder(link), readdirSync(folder)]).toEqual([undefined, undefined, []]);
  lockFolder(scratchFolder())!();
  release();
  lockFolder(link)!();
});

test.each([
  ['with flock', process.env],
  ['without flock', { PATH: '/nowhere' }],
])('of processes that try in the same instant one wins, and a killed one leaves no lock, %s', async (_name, env) => {
  const all = [1, 2, 3].map(() => contender({ env }));
  let [folder, won] = ['', [false]];
  for (let round = 0; round < 10; round++) {
    const [next, at] = [scratchFolder(), Date.now() + 20];
    folder = next;
    won = await Promise.all(all.map(({ tries }) => tries(next, at)));
    expect(won.filter(Boolean)).toHaveLength(1);
  }
  const { child } = all[won.indexOf(true)]!;
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(await all[won.indexOf(false)]!.tries(folder)).toBe(true);
});

const withNamespaces = inPrivateNetwork && spawnSync('flock', ['--version']).status === 0 ? test : test.skip;

withNamespaces('the lock holds on a full, read-only disk, and against a process in another network', async () => {
  const disk = new Disk(scratchFolder());
  afterThisTest(() => disk.release());
  disk.fill();
  expect(disk.makeReadOnly()).toBe(true);
  const release = lockFolder(disk.folder)!;
  const other = contender({ wrapper: ['unshare', '--net'] });
  expect(await other.tries(disk.folder)).toBe(false);
  release();
  expect(await other.tries(disk.folder)).toBe(true);
});
