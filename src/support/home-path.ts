import { homedir } from 'node:os';

/** A path that comes from the config or the settings page has been through no shell. */
export function expandHome(typed: string): string {
  return typed.replace(/^~(?=$|[\\/])/, homedir);
}
