import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import type { Storage } from '../../../support/storage.ts';
import type { VersionedFile } from '../../../support/versioned-file.ts';
import { VIRTUAL_UDN_PREFIX } from '../identity.ts';

const schema = z.object({
  /** The virtual plug's UDN. Random, so that two installations on one network do not touch each other's targets. */
  udn: z.string(),
  port: z.int().min(1).max(65_535).optional(),
  /** Switches for which the page or the command line turned the long press on. */
  chosen: z.array(z.string()),
  /** Switches whose rules may name the plug. Each is listed from before the first edit until its rules are clean. */
  touched: z.array(z.string()),
});
type Stored = z.infer<typeof schema>;

/** `wemo-long-press.json`. It is first written when a long press is turned on. */
export class Choices {
  private readonly file: VersionedFile<Stored>;
  private stored: Stored;

  constructor(storage: Storage) {
    this.file = storage.file({ name: 'wemo-long-press', schema });
    const udn = VIRTUAL_UDN_PREFIX + randomBytes(4).toString('hex').toUpperCase();
    this.stored = this.file.load().data ?? { udn, chosen: [], touched: [] };
  }

  get plug(): Pick<Stored, 'udn' | 'port'> {
    return this.stored;
  }

  has(list: 'chosen' | 'touched', id: string): boolean {
    return this.stored[list].includes(id);
  }

  async set(list: 'chosen' | 'touched', id: string, listed: boolean): Promise<void> {
    if (this.has(list, id) === listed) return;
    const mark = (present: boolean): void => {
      const others = this.stored[list].filter((each) => each !== id);
      this.stored = { ...this.stored, [list]: present ? [...others, id] : others };
    };
    mark(listed);
    await this.file.save(this.stored).catch((error: unknown) => {
      mark(!listed);
      throw error;
    });
  }

  keepPort(port: number): Promise<void> {
    this.stored = { ...this.stored, port };
    return this.file.save(this.stored);
  }
}
