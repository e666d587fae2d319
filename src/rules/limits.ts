import { HearthError } from '../support/errors.ts';
import { MAX_FILE_BYTES, MAX_RULES, MAX_SCENES } from './types.ts';

export function checkFileSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new HearthError('too-large', `A file of rules may be ${MAX_FILE_BYTES / 2 ** 20} MiB at most.`);
}

export function checkLimits({ rules, scenes }: { rules: readonly unknown[]; scenes: readonly unknown[] }): void {
  if (rules.length <= MAX_RULES && scenes.length <= MAX_SCENES) return;
  throw new HearthError('too-large', `Hearth holds ${MAX_RULES} rules and ${MAX_SCENES} scenes at most; remove some.`);
}
