import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { socketPath } from '../control/wire.ts';

/** Homebridge's storage folder: the first of the usual places where Hearth is running, else the first with a config. */
export function findStorage(): string {
  const personal = path.join(homedir(), '.homebridge');
  // In turn: the Homebridge UI's terminal, a service install, a plain install, Docker, Synology.
  const places = [process.env.UIX_STORAGE_PATH, '/var/lib/homebridge', personal, '/homebridge', '/volume1/homebridge'];
  const candidates = places.filter((place) => place !== undefined);
  return (
    candidates.find((place) => existsSync(socketPath(place))) ??
    candidates.find((place) => existsSync(path.join(place, 'config.json'))) ??
    personal
  );
}
