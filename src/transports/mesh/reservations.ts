import * as z from 'zod';
import type { Storage } from '../../support/storage.ts';
import type { VersionedFile } from '../../support/versioned-file.ts';

/** Sequence numbers have 24 bits, and must never wrap. */
export const SEQUENCE_SPACE = 2 ** 24;

const reservation = z.object({
  /** The Network ID, in hex. */
  network: z.string(),
  source: z.int().min(1).max(0x7fff),
  iv: z.object({ ivIndex: z.uint32(), updating: z.boolean(), recoveredAt: z.number().optional() }),
  /** Any number below this may have been used. */
  limit: z.int().min(0).max(SEQUENCE_SPACE),
});
export type Reservation = z.infer<typeof reservation>;

/**
 * The reservations of all networks, apart from the keys so that the keys are seldom rewritten. The file's copy is
 * written first and so is never behind the file, which makes it safe to fall back on.
 */
export class Reservations {
  private readonly file: VersionedFile<Reservation[]>;
  private readonly byNetwork: Map<string, Reservation>;

  constructor(storage: Storage) {
    this.file = storage.file({ name: 'mesh-sequence', schema: z.array(reservation) });
    // With no reservation a network moves to a source address that it has never used, so a loss here is safe.
    this.byNetwork = new Map(this.file.load().data?.map((each) => [each.network, each]));
  }

  get(network: string): Reservation | undefined {
    return this.byNetwork.get(network);
  }

  /** Resolves once it is on disk. */
  put(next: Reservation): Promise<void> {
    this.byNetwork.set(next.network, next);
    return this.file.save([...this.byNetwork.values()]);
  }
}
