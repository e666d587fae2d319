import { homedir } from 'node:os';

/** Expands `~`, since no shell has done that for a path from the config or the settings page. */
export function expandHome(typed: string): string {
  return typed.replace(/^~(?=$|[\\/])/, homedir);
}
