import { messageOf } from './errors.ts';
import type { Logger } from './logger.ts';
import { sourceStack } from './stack.ts';

/** Logs a bug in one line, with the logger's owner and the stack. `during` says what was under way: "an event listener". */
export function logUnexpected(log: Logger, error: unknown, during?: string): void {
  const owner = typeof log.owner === 'function' ? log.owner() : log.owner;
  const where = [owner, during].flatMap((place) => (place === undefined ? [] : ` in ${place}`)).join(',');
  log.error(withStack(`Unexpected error${where}: ${messageOf(error)}`, error));
}

export function withStack(message: string, error: unknown): string {
  const stack = sourceStack(error);
  return stack.length > 0 ? `${message} [${stack.join('; ')}]` : message;
}
