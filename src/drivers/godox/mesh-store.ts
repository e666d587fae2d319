import { randomInt } from 'node:crypto';
import * as z from 'zod';
import { HearthError } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Storage } from '../../support/storage.ts';
import type { VersionedFile } from '../../support/versioned-file.ts';
import type { SourceClaim } from '../../transports/mesh/sequence.ts';
import { overrideSchema } from './models.ts';

/** Lights get the addresses below this range, and Hearth sends from one inside it. */
export const FIRST_SOURCE = 0x4000;
const LAST_SOURCE = 0x7eff;

const key = z.string().regex(/^[0-9a-f]{32}$/);
const unicast = z.int().min(1).max(0x7fff);

const networkRecord = z.object({
  /** The Network ID, in hex. */
  id: z.string(),
  netKey: key,
  appKey: key,
  /** The initial IV index. The current one is kept with the sequence numbers. */
  ivIndex: z.uint32(),
  /** For Hearth's own network: the next light's address. Addresses are never given out twice. */
  nextAddress: unicast.optional(),
  /** For an imported network: the former owner's address, and a sequence number well above that owner's last. */
  formerSource: z.object({ source: unicast, firstSeq: z.int().min(0) }).optional(),
});
export type NetworkRecord = z.infer<typeof networkRecord>;

const lightRecord = z.object({
  id: z.string(),
  name: z.string(),
  network: z.string(),
  address: unicast,
  elements: z.int().min(1),
  deviceKey: key.optional(),
  bluetoothAddress: z.string().optional(),
  /** The light has the application key, without which it ignores commands. */
  bound: z.boolean(),
  radioId: z.int().optional(),
  override: overrideSchema,
  /** The source address from which we last got an answer. Absent for a light that has never answered. */
  answeredSource: unicast.optional(),
  /** How many senders the light can remember, and the first of our source addresses that it saw. */
  replayListSize: z.int().optional(),
  firstSource: unicast.optional(),
});
export type LightRecord = z.infer<typeof lightRecord>;

const meshData = z
  .object({
    networks: z.array(networkRecord),
    lights: z.array(lightRecord),
    /** Every source address used, oldest first. The list outlasts a network, which may be imported again. */
    sources: z.array(z.object({ network: z.string(), source: unicast })),
    /** The Bluetooth addresses of forgotten lights, which automatic provisioning must not take straight back. */
    forgotten: z.array(z.string()),
  })
  .refine(({ networks, lights }) => lights.every((light) => networks.some(({ id }) => id === light.network)));
export type MeshData = z.infer<typeof meshData>;

/** The mesh keys. A change applies only once it is on disk. */
export class MeshStore {
  private readonly file: VersionedFile<MeshData>;
  private readonly changes = new KeyedQueue();
  private saved: MeshData;

  constructor(storage: Storage) {
    this.file = storage.file({ name: 'mesh', schema: meshData });
    // If the file and its copy were damaged they have been set aside, and their lights report missing keys.
    this.saved = this.file.load().data ?? { networks: [], lights: [], sources: [], forgotten: [] };
  }

  get data(): Readonly<MeshData> {
    return this.saved;
  }

  get path(): string {
    return this.file.path;
  }

  update<T>(change: (draft: MeshData) => T): Promise<T> {
    return this.changes.run('', async () => {
      const draft = structuredClone(this.saved);
      const result = change(draft);
      // An imported network's keys go with its last light.
      draft.networks = draft.networks.filter(
        ({ id, nextAddress }) => nextAddress !== undefined || draft.lights.some(({ network }) => network === id),
      );
      await this.file.save(draft);
      this.saved = draft;
      return result;
    });
  }

  sourcesOf(network: string): number[] {
    return this.saved.sources.filter((each) => each.network === network).map(({ source }) => source);
  }

  /** Chosen at random, so that an address used after a restored backup was made is unlikely to come up again. */
  claimSource(network: string): Promise<SourceClaim> {
    return this.update((draft) => {
      const taken = new Set(this.sourcesOf(network));
      taken.add(draft.networks.find(({ id }) => id === network)?.formerSource?.source ?? 0);
      for (const { address, elements } of draft.lights) for (let at = 0; at < elements; at++) taken.add(address + at);
      const range = Array.from({ length: LAST_SOURCE - FIRST_SOURCE + 1 }, (_, index) => FIRST_SOURCE + index);
      const free = range.filter((source) => !taken.has(source));
      const source = free[randomInt(free.length || 1)];
      if (source === undefined) throw new HearthError('internal', 'The mesh has no unused address left to send from.');
      draft.sources.push({ network, source });
      return { source, firstSeq: 0 };
    });
  }

  /** For a light that ignores new addresses. The former owner's address is taken over once at most. */
  async claimFormerSource(network: string): Promise<SourceClaim> {
    const former = this.saved.networks.find(({ id }) => id === network)?.formerSource;
    if (!former || this.sourcesOf(network).includes(former.source)) return this.claimSource(network);
    await this.update((draft) => draft.sources.push({ network, source: former.source }));
    return former;
  }
}
