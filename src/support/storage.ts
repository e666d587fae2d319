import path from 'node:path';
import type { Clock } from './clock.ts';
import type { Logger } from './logger.ts';
import { type FileFormat, hasTraces, VersionedFile } from './versioned-file.ts';

/** A disk that is full or read-only may well recover, and nobody should have to restart for that. */
export const STORAGE_RETRY_MS = 5000;

/** Hearth's own folder inside Homebridge's storage folder. */
export function hearthFolder(homebridgeStorage: string): string {
  return path.join(homebridgeStorage, 'hearth');
}

export class Storage {
  readonly folder: string;
  readonly clock: Clock;
  readonly log: Logger;

  constructor(folder: string, clock: Clock, log: Logger) {
    this.folder = folder;
    this.clock = clock;
    this.log = log;
  }

  file<T>(format: FileFormat<T>): VersionedFile<T> {
    return new VersionedFile(format, this);
  }

  has(name: string): boolean {
    try {
      return hasTraces(path.join(this.folder, `${name}.json`));
    } catch {
      // The folder is unreadable. Loading the device list has already reported that.
      return false;
    }
  }
}
