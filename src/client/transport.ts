import type { ActivityEntry, ControlApi, DeviceView } from './types.ts';

export type MethodName = keyof ControlApi;
export type ParamsOf<Name extends MethodName> = ControlApi[Name]['params'];
export type ResultOf<Name extends MethodName> = ControlApi[Name]['result'];

export interface CallOptions<Name extends MethodName> {
  /** Receives progress, or the items of a stream. */
  onUpdate?: (update: ControlApi[Name] extends { update: infer Update } ? Update : never) => void;
  signal?: AbortSignal;
  /** The longest wait for an update or the result: 90 seconds by default. Give `Infinity` for a stream. */
  timeoutMs?: number;
}

export const DEFAULT_TIMEOUT_MS = 90_000;

/** Streams changes until the connection ends. Called again, it resumes from what it has already reported. */
export type Feed = (signal: AbortSignal) => Promise<unknown>;

/** A way to the plugin: the control socket or the web remote. */
export interface Transport {
  call<Name extends MethodName>(
    method: Name,
    params: ParamsOf<Name>,
    options?: CallOptions<Name>,
  ): Promise<ResultOf<Name>>;
  find(device: string, signal: AbortSignal): Promise<DeviceView>;
  feed(report: (entry: ActivityEntry) => void): Feed;
}
