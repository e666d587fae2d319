import { printable } from './text.ts';

export interface Logger {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
  /** Like `debug`, but the message is composed only if it will be shown. */
  debugLazily?(compose: () => string): void;
  /** The module or device that logs here, for the report of an unexpected error. */
  readonly owner?: Owner;
}

/** A function, for a name that can change. */
export type Owner = string | (() => string);

/** Homebridge's logger, which fills in `%s` only for a line that it shows. */
interface FormattingLogger extends Logger {
  debug(message: string, ...parameters: unknown[]): void;
}

/** Device names end up in log lines, so each message is reduced to one line of plain text. */
export function plainLogger(target: FormattingLogger): Logger {
  const level = (name: 'debug' | 'info' | 'warn' | 'error') => (message: string) => target[name](printable(message));
  return {
    debug: level('debug'),
    info: level('info'),
    warn: level('warn'),
    error: level('error'),
    debugLazily: (compose) => target.debug('%s', { toString: () => printable(compose()) }),
  };
}

export function ownedLogger(log: Logger, owner: Owner): Logger {
  return Object.create(log, { owner: { value: owner } }) as Logger;
}
