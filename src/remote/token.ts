import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import * as z from 'zod';
import type { Storage } from '../support/storage.ts';
import type { VersionedFile } from '../support/versioned-file.ts';

const TOKEN_BYTES = 24;

const schema = z.object({ token: z.string().regex(/^[\w-]{32,}$/) });

const newToken = (): string => randomBytes(TOKEN_BYTES).toString('base64url');
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** The secret in the remote's link. It is kept out of `config.json`, which people paste into bug reports. */
export class RemoteToken {
  private readonly file: VersionedFile<z.infer<typeof schema>>;
  private current: string;

  private constructor(file: VersionedFile<z.infer<typeof schema>>, token: string) {
    this.file = file;
    this.current = token;
  }

  static async open(storage: Storage): Promise<RemoteToken> {
    const file = storage.file({ name: 'remote', schema });
    const { source, data = { token: newToken() } } = file.load();
    if (source === 'lost') storage.log.warn('The web remote has a new link; scan it again on the settings page.');
    await file.save(data);
    return new RemoteToken(file, data.token);
  }

  get value(): string {
    return this.current;
  }

  matches(offered: string): boolean {
    return timingSafeEqual(digest(offered), digest(this.current));
  }

  /** If the new token cannot be saved, the old one stays in force: it would be back after a restart anyway. */
  async replace(): Promise<void> {
    const token = newToken();
    await this.file.save({ token });
    this.current = token;
  }
}
