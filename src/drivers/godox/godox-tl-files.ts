import { readdir, readFile, realpath, stat } from 'node:fs/promises';
import path from 'node:path';
import * as z from 'zod';
import { parseBluetoothAddress } from '../../support/bluetooth-address.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import { isRecord, readForgivingly } from '../../support/forgiving.ts';
import { parseUserJson, userText } from '../../support/user-json.ts';

// godox-tl keeps `registry.json`, {"lights": {NAME: {name, address, statePath, nodeAddress?}}}, and one file of keys per
// light, `states/NAME.json`. Renaming or forgetting a light there leaves that file where it was. This only reads them.

const MAX_FILE_BYTES = 1024 * 1024;
const MAX_LIGHTS = 500;

const key = z
  .string()
  .transform((text) => text.toLowerCase().replace(/^0x|[\s:-]/g, ''))
  .pipe(z.string().regex(/^[0-9a-f]{32}$/, 'must be 32 hex digits'));
const unicast = z.int().min(1).max(0x7fff);

const stateFile = z.object({
  network_key: key,
  app_key: key,
  device_key: key.optional(),
  provisioner_address: unicast.default(1),
  node_address: unicast.default(2),
  iv_index: z.uint32().default(0),
  sequence_number: z.int().min(0).optional(),
  device_address: z.string().optional(),
});

/** The light cannot be reached if one of these is wrong, so a default must not stand in for a damaged value. */
const ESSENTIAL = ['network_key', 'app_key', 'node_address', 'iv_index', 'nodeAddress'];

const registryEntry = z.object({
  name: z.string().optional(),
  address: z.string().optional(),
  statePath: z.string().optional(),
  nodeAddress: unicast.optional(),
});

export interface FoundLight {
  name: string;
  file: string;
  bluetoothAddress?: string;
  state: z.infer<typeof stateFile>;
  /** False if the light was forgotten in godox-tl, or its bind failed there, or the registry is damaged. */
  registered: boolean;
  /** Why the light's name may be garbled. */
  encodingWarning?: string;
}

export interface Skipped {
  name: string;
  reason: string;
  /** No error: the light was imported before. */
  known?: true;
}

/** Registered lights come first, then the other state files, newest first. */
export async function readGodoxTl(
  folder: string,
  manual: Record<string, unknown>[] = [],
): Promise<{ lights: FoundLight[]; skipped: Skipped[] }> {
  const lights: FoundLight[] = [];
  const skipped: Skipped[] = [];
  const orSkip = <T>(name: string, work: () => Promise<T>): Promise<T | undefined> =>
    work().catch((error: unknown) => void skipped.push({ name, reason: messageOf(error) }));
  const states = path.join(folder, 'states');
  const claimed = new Set<string>();

  const registry = await orSkip('registry.json', () => readRegistry(folder));
  const listed = manual.map((light): [string, unknown] => [String(light.name), light]);
  for (const [label, raw] of [...listed, ...(registry?.entries ?? [])]) {
    await orSkip(label, async () => {
      const { name = label, address, statePath = '', nodeAddress } = parse(registryEntry, raw, 'registry.json');
      // The folder may have been copied from another machine, where the path was right.
      const file = await firstFile([
        path.resolve(folder, statePath),
        path.join(states, path.win32.basename(statePath)),
        path.join(states, path.basename(`${label}.json`)),
      ]);
      const encodingWarning = /[^ -~]/.test(name + statePath) ? registry?.encodingWarning : undefined;
      if (file === undefined) {
        const hint = encodingWarning ? `; ${encodingWarning}` : '';
        throw new HearthError('not-found', `The light's file of keys is not in ${states}${hint}.`);
      }
      claimed.add(file);
      const light = await readLight(name, file);
      light.bluetoothAddress = parseBluetoothAddress(address ?? '') ?? light.bluetoothAddress;
      light.state.node_address = nodeAddress ?? light.state.node_address;
      lights.push({ ...light, encodingWarning });
    });
  }
  for (const { name, file } of (await orSkip('states', () => stateFiles(states))) ?? []) {
    if (claimed.has(file)) continue;
    await orSkip(name, async () => lights.push({ ...(await readLight(name, file)), registered: false }));
  }
  return { lights, skipped };
}

/** One state file, wherever it lies. godox-ul60bi-bt and ha-godox-mesh keep a light in such a file, `mesh_state.json`. */
export async function readStateFile(file: string): Promise<FoundLight> {
  const real = await realpath(file);
  const { name } = path.parse(file);
  const own = await readLight(name === 'mesh_state' ? 'Godox light' : name, file);
  const parent = path.dirname(real);
  // In godox-tl's own folder, the registry beside it has the light's name and address.
  const listed = path.basename(parent) === 'states' ? (await readGodoxTl(path.dirname(parent))).lights : [];
  return listed.find((light) => light.file === real) ?? own;
}

async function readRegistry(folder: string): Promise<{ entries: [string, unknown][]; encodingWarning?: string }> {
  const { json, encodingWarning } = await readJson(path.join(folder, 'registry.json')).catch((error: unknown) => {
    if (codeOf(error) === 'not-found') return { json: { lights: {} }, encodingWarning: undefined };
    throw error;
  });
  if (!isRecord(json) || !isRecord(json.lights)) throw new HearthError('invalid', 'The file has no "lights" block.');
  return { entries: withinLimit(Object.entries(json.lights)), encodingWarning };
}

async function readLight(name: string, file: string): Promise<FoundLight> {
  const state = parse(stateFile, (await readJson(file)).json, path.basename(file));
  return { name, file, bluetoothAddress: parseBluetoothAddress(state.device_address ?? ''), state, registered: true };
}

async function stateFiles(states: string): Promise<{ name: string; file: string }[]> {
  const names = await readdir(states).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return [];
    throw unreadable(states, error);
  });
  // Hidden files are what macOS leaves beside each file that it copies.
  const files = withinLimit(names.filter((name) => /^[^.].*\.json$/i.test(name))).map(async (name) => {
    const file = path.join(states, name);
    const changedAt = (await stat(file).catch(() => undefined))?.mtimeMs ?? 0;
    return { name: name.slice(0, -'.json'.length), file: await realpath(file).catch(() => file), changedAt };
  });
  return (await Promise.all(files)).sort((a, b) => b.changedAt - a.changedAt);
}

function withinLimit<T>(items: T[]): T[] {
  if (items.length > MAX_LIGHTS) throw new HearthError('too-large', `There are more than ${MAX_LIGHTS} lights.`);
  return items;
}

async function firstFile(candidates: readonly string[]): Promise<string | undefined> {
  for (const file of candidates) if ((await stat(file).catch(() => undefined))?.isFile()) return realpath(file);
  return undefined;
}

async function readJson(file: string): Promise<{ json: unknown; encodingWarning?: string }> {
  const name = path.basename(file);
  const refuse = (error: unknown): never => {
    throw unreadable(file, error);
  };
  const facts = await stat(file).catch(refuse);
  if (!facts.isFile()) throw new HearthError('invalid', `${name} is not a file.`);
  if (facts.size > MAX_FILE_BYTES) throw new HearthError('too-large', `${name} is larger than 1 MB.`);
  const source = userText(await readFile(file).catch(refuse));
  return {
    json: parseUserJson(source, name, 'fix it or copy it again'),
    encodingWarning: source.encodingWarning && `${name} ${source.encodingWarning}`,
  };
}

function parse<T>(schema: z.ZodType<T>, input: unknown, fileName: string): T {
  const { value, problems } = readForgivingly(schema, input);
  const invalid = problems.filter(({ kind }) => kind === 'invalid');
  const fatal = invalid.find((problem) => ESSENTIAL.includes(problem.path));
  if (value !== undefined && !fatal) return value;
  const why = fatal ? `"${fatal.path}" ${fatal.message}` : 'it does not describe a light';
  throw new HearthError('invalid', `${fileName} is damaged: ${why}.`);
}

export function unreadable(file: string, error: unknown): HearthError {
  if (codeOf(error) === 'ENOENT') return new HearthError('not-found', `${file} does not exist.`);
  const remedy = "copy the folder to where Homebridge's user can read it";
  return new HearthError('storage', `Cannot read ${file} (${codeOf(error) ?? messageOf(error)}); ${remedy}.`);
}
