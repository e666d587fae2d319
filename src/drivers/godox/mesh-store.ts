import { randomInt } from 'node:crypto';
import * as z from 'zod';
import { HearthError } from '../../support/errors.ts';
import { KeyedQueue } from '../../support/keyed-queue.ts';
import type { Storage } from '../../support/storage.ts';
import type { VersionedFile } from '../../support/versioned-file.ts';
import type { SourceClaim } from '../../transports/mesh/sequence.ts';
import { overrideSchema } from './models.ts';

/** Lights get the addresses below this range, and we send from one inside it. */
export const FIRST_SOURCE = 0x4000;
const LAST_SOURCE = 0x7eff;

const key = z.string().regex(/^[0-9a-f]{32}$/);
const unicast = z.int().min(1).max(0x7fff);

const networkRecord = z.object({
  /** The Network ID, in hex. */
  id: z.string(),
  netKey: key,
  appKey: key,
  /** As it was at first. The current one is kept with the sequence numbers. */
  ivIndex: z.uint32(),
  /** For our own network: where the next light goes. Addresses are never given out twice. */
  nextAddress: unicast.optional(),
  /** For an imported one: its former owner's address, and a number well beyond that owner's count. */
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
  /** It has the application key, without which it ignores commands. */
  bound: z.boolean(),
  radioId: z.int().optional(),
  override: overrideSchema,
  /** The source address from which we last got an answer. Absent for a light that has never answered. */
  answeredSource: unicast.optional(),
  /** How many senders it can remember, and the first of ours that it met. */
  replayListSize: z.int().optional(),
  firstSource: unicast.optional(),
});
export type LightRecord = z.infer<typeof lightRecord>;

const meshData = z
  .object({
    networks: z.array(networkRecord),
    lights: z.array(lightRecord),
    /** Every address that we have sent from, oldest first. It outlives its network, which may be imported again. */
    sources: z.array(z.object({ network: z.string(), source: unicast })),
    /** The Bluetooth addresses of forgotten lights, which automatic provisioning must not take straight back. */
    forgotten: z.array(z.string()),
  })
  .refine(({ networks, lights }) => lights.every((light) => networks.some(({ id }) => id === light.network)));
export type MeshData = z.infer<typeof meshData>;

/** The keys. A change counts only once it is on disk. */
export class MeshStore {
  private readonly file: VersionedFile<MeshData>;
  private readonly changes = new KeyedQueue();
  private saved: MeshData;

  constructor(storage: Storage) {
    this.file = storage.file({ name: 'mesh', schema: meshData });
    // If the file and its copy were damaged they have been set aside, and the lights that they held say so.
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

  /** Chosen at random, so that it is unlikely to be one that a restored backup has forgotten about. */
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

  /** For a light that will not listen to a new address. The former owner's is taken over once, at most. */
  async claimFormerSource(network: string): Promise<SourceClaim> {
    const former = this.saved.networks.find(({ id }) => id === network)?.formerSource;
    if (!former || this.sourcesOf(network).includes(former.source)) return this.claimSource(network);
    await this.update((draft) => draft.sources.push({ network, source: former.source }));
    return former;
  }
}
