import { printable } from './text.ts';

export interface Logger {
  debug(message: string): void;
  info(message: string): void;
  warn(message: string): void;
  error(message: string): void;
}

/** Device names end up in log lines, so each message is reduced to one line of plain text. */
export function plainLogger(target: Logger): Logger {
  const level = (name: keyof Logger) => (message: string) => target[name](printable(message));
  return { debug: level('debug'), info: level('info'), warn: level('warn'), error: level('error') };
}
