import type { ControlApi } from '../../../src/control/api/index.ts';
import type { UpdateOf } from '../../../src/control/method.ts';
import type { HearthError } from '../../../src/support/errors.ts';
import type { PageApi } from '../../relay/page-api.ts';

export type Api = ControlApi & PageApi;

export interface CallOptions<Update> {
  onUpdate?: (update: Update) => void;
  signal?: AbortSignal;
}

export interface WatchOptions<Update> {
  onUpdate: (update: Update) => void;
  /** The stream broke. The link keeps trying, and the next update means that it is back. */
  onDown: (error: HearthError) => void;
  signal: AbortSignal;
}

/** The way to the plugin: through the Homebridge UI for the settings page, over HTTP for the web remote. */
export interface Link {
  call(method: string, params: unknown, options: CallOptions<never>): Promise<unknown>;
  watch(method: string, params: unknown, options: WatchOptions<never>): void;
}

let link: Link;

export function connect(to: Link): void {
  link = to;
}

export function call<Name extends keyof Api>(
  method: Name,
  params: Api[Name]['params'],
  options: CallOptions<UpdateOf<Api[Name]>> = {},
): Promise<Api[Name]['result']> {
  return link.call(method, params, options) as Promise<Api[Name]['result']>;
}

/** Returns the function that ends the stream. */
export function watch<Name extends keyof Api>(
  method: Name,
  params: Api[Name]['params'],
  handlers: Omit<WatchOptions<UpdateOf<Api[Name]>>, 'signal'>,
): () => void {
  const controller = new AbortController();
  link.watch(method, params, { ...handlers, signal: controller.signal });
  return () => controller.abort();
}
