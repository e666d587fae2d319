import { stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { tidyName } from '../../devices/preferences.ts';
import { codeOf, HearthError } from '../../support/errors.ts';
import { expandHome } from '../../support/home-path.ts';
import { k3 } from '../../transports/mesh/codecs/crypto.ts';
import { SEQUENCE_SPACE } from '../../transports/mesh/reservations.ts';
import type { Fleet } from './fleet.ts';
import { type FoundLight, readGodoxTl, readStateFile, type Skipped, unreadable } from './godox-tl-files.ts';
import { DRIVER } from './light.ts';
import type { LightRecord, MeshData, NetworkRecord } from './mesh-store.ts';

/** The files do not give the number of elements. The lights examined so far have two. */
const ELEMENTS = 2;
/** Added to a state file's counter, to skip the numbers that were used after the file was written. */
const SEQUENCE_LEAD = 50_000;
const LOWEST_TAKEOVER_SEQ = 300_000;

export interface ImportReport {
  folder: string;
  imported: { id: string; name: string; note?: string }[];
  /** Lights and files that were left out. */
  skipped: Skipped[];
}

/** Where the godox-tl plugin and its command keep their files. */
export function usualImportFolders(homebridgeStorage: string, env: NodeJS.ProcessEnv): string[] {
  const parents = [homebridgeStorage, env.XDG_CONFIG_HOME ?? '', path.join(homedir(), '.config')];
  return parents.filter(Boolean).map((parent) => path.join(parent, 'godox-tl'));
}

/** Takes over the lights of the first of `folders` that exists. They keep their keys, so each stays in its own network. */
export async function importLights(
  fleet: Fleet,
  folders: readonly string[],
  manual?: Record<string, unknown>[],
): Promise<ImportReport> {
  const { folder, file } = await firstPlace(folders);
  const { lights, skipped } = file
    ? { lights: [await readStateFile(file)], skipped: [] }
    : await readGodoxTl(folder, manual);
  if (lights.length + skipped.length === 0) {
    throw new HearthError(
      'not-found',
      `${folder} has no godox-tl lights; name the folder that holds registry.json, or a light's state file.`,
    );
  }
  return fleet.exclusively(async () => {
    const added = await fleet.store.update((draft) =>
      lights.flatMap((light) => {
        const result = enrol(fleet, draft, light);
        if ('id' in result) return [{ record: result, encodingWarning: light.encodingWarning }];
        skipped.push({ name: light.name, ...result });
        return [];
      }),
    );
    const imported = added.map(({ record, encodingWarning }) => {
      const light = fleet.run(record);
      light.poller.start();
      return { id: record.id, name: light.device.name, note: noteOn(record, encodingWarning) };
    });
    return { folder, imported, skipped };
  });
}

/** A `file` is one light's state file. */
async function firstPlace(folders: readonly string[]): Promise<{ folder: string; file?: string }> {
  for (const typed of folders) {
    const given = path.resolve(expandHome(typed));
    try {
      if ((await stat(given)).isDirectory()) return { folder: given };
      return { folder: path.dirname(given), file: /^registry\b/i.test(path.basename(given)) ? undefined : given };
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw unreadable(given, error);
    }
  }
  const remedy = "name the folder that holds godox-tl's registry.json";
  throw new HearthError('not-found', `There is no ${folders.join(' or ')}; ${remedy}.`);
}

/** The new record, or why there is none. */
function enrol(fleet: Fleet, draft: MeshData, light: FoundLight): LightRecord | Omit<Skipped, 'name'> {
  const { state, bluetoothAddress, registered } = light;
  const network = networkOf(light);
  const address = state.node_address;
  const id = bluetoothAddress === undefined ? `${DRIVER}-${network.id}-${address}` : fleet.idFor(bluetoothAddress);
  const nameOf = (record: LightRecord): string => fleet.registry.get(record.id)?.name ?? record.name;

  const same = draft.lights.find((each) => each.network === network.id && each.address === address);
  if (same) return { reason: `The light is already here, as ${nameOf(same)}.`, known: true };
  const rival = draft.lights.find((each) => each.id === id);
  if (rival) return { reason: `${nameOf(rival)} is the same light with other keys; forget it to use these instead.` };
  const stored = draft.networks.find((each) => each.id === network.id);
  if (stored && stored.appKey !== network.appKey) {
    return { reason: "The light's application key differs from that of its network." };
  }

  const record: LightRecord = {
    id,
    name: tidyName(light.name) || id,
    network: network.id,
    address,
    elements: ELEMENTS,
    deviceKey: state.device_key,
    bluetoothAddress,
    bound: registered || state.device_key === undefined,
    override: {},
  };
  if (!stored) draft.networks.push(network);
  draft.lights.push(record);
  draft.forgotten = draft.forgotten.filter((each) => each !== bluetoothAddress);
  return record;
}

function networkOf({ state }: FoundLight): NetworkRecord {
  const firstSeq = Math.max((state.sequence_number ?? Infinity) + SEQUENCE_LEAD, LOWEST_TAKEOVER_SEQ);
  return {
    id: k3(Buffer.from(state.network_key, 'hex')).toString('hex'),
    netKey: state.network_key,
    appKey: state.app_key,
    ivIndex: state.iv_index,
    formerSource: firstSeq < SEQUENCE_SPACE ? { source: state.provisioner_address, firstSeq } : undefined,
  };
}

function noteOn({ bound, deviceKey }: LightRecord, encodingWarning: string | undefined): string | undefined {
  const notes = [
    encodingWarning && `Rename it if its name looks wrong: ${encodingWarning}.`,
    deviceKey === undefined && 'The light has no device key, so it can be controlled, but not rebound or reset.',
    !bound && 'The light was not in registry.json, so its set-up is repeated as soon as it is in range.',
  ];
  return notes.filter(Boolean).join(' ') || undefined;
}
