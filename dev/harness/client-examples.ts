import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { SimulatedDimmer, SimulatedInsight } from '../simulators/wemo/switches.ts';
import { type Bridge, PROJECT_ROOT } from './bridge.ts';
import { eventually } from './wait.ts';

const run = promisify(execFile);

const EXAMPLES = [
  ...readFileSync(path.join(PROJECT_ROOT, 'docs/development/client.md'), 'utf8').matchAll(/```js\n(.*?)```/gs),
].map(([, code = '']) => code);

/** Each line must fail to compile, which shows that the types have not decayed to `any`. */
const MISTAKES = `import { connect } from 'homebridge-hearth/client';
const home = await connect();
// @ts-expect-error
await (await home.device('Lamp')).set({ brightness: 'high' });
// @ts-expect-error
await home.call('devices.sing', {});
// @ts-expect-error
(await home.call('devices.list', {}))[0]?.state.volts;
`;

/** The devices that the examples in `docs/development/client.md` name. */
export async function startExampleDevices(): Promise<{ lamp: SimulatedDimmer; washer: SimulatedInsight }> {
  const devices = { lamp: new SimulatedDimmer({ name: 'Lamp' }), washer: new SimulatedInsight({ name: 'Washer' }) };
  await Promise.all([devices.lamp.start(), devices.washer.start()]);
  return devices;
}

/** A user's project, with the packages of the bridge. */
async function inProject(bridge: Bridge, work: (folder: string) => Promise<unknown>): Promise<void> {
  const folder = mkdtempSync(path.join(bridge.storage, 'project-'));
  symlinkSync(bridge.pluginFolder, path.join(folder, 'node_modules'));
  await work(folder).finally(() => rmSync(folder, { recursive: true }));
}

/** Runs each example as a program, which must exit by itself and print what its `// Prints:` comments say. */
export async function runExamples(bridge: Bridge): Promise<number> {
  const remote = await eventually(async () => {
    const responding = (await bridge.control.call('devices.list', {})).filter(({ available }) => available);
    assert(['Lamp', 'Washer'].every((wanted) => responding.some(({ name }) => name === wanted)));
    const status = await bridge.control.call('remote.status', {});
    assert(status.state === 'on');
    return status;
  });
  await inProject(bridge, async (cwd) => {
    for (const example of EXAMPLES) {
      const code = example
        .replace(/http:\/\/homebridge\.local:\d+/, `http://127.0.0.1:${remote.port}`)
        .replace('TOKEN', remote.token);
      writeFileSync(path.join(cwd, 'example.mjs'), code);
      const env = { ...process.env, UIX_STORAGE_PATH: bridge.storage };
      const { stdout } = await run(bridge.node, ['example.mjs'], { cwd, env, timeout: 60_000 });
      const promised = [...example.matchAll(/\/\/ Prints: (.*)/g)].map(([, line = '']) => line);
      assert(promised.length > 0, `This example promises no output:\n${example}`);
      for (const line of promised) assert(stdout.split('\n').includes(line), `"${line}" is not in:\n${stdout}`);
    }
  });
  return EXAMPLES.length;
}

/** Compiles the examples as strict TypeScript, with no other package's types at hand. */
export function compileExamples(bridge: Bridge): Promise<void> {
  return inProject(bridge, async (cwd) => {
    [...EXAMPLES, MISTAKES].forEach((code, index) => writeFileSync(path.join(cwd, `example-${index}.mts`), code));
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: [], noEmit: true };
    writeFileSync(path.join(cwd, 'tsconfig.json'), JSON.stringify({ compilerOptions, include: ['*.mts'] }));
    await run(process.execPath, [path.join(PROJECT_ROOT, 'node_modules/typescript/bin/tsc')], { cwd });
  });
}
