import type { EventEmitter } from 'node:events';
import type { Characteristic, Noble } from '@stoprocent/noble';

// Uses a few private members of noble, where it has no public way. Each may be absent: in other bindings, and in later versions.

interface Bindings {
  _bus?: EventEmitter | null;
  _pendingConnectionUuid?: string | null;
  _handles?: Partial<Record<string, number>>;
  _hci?: {
    on?: EventEmitter['on'];
    _aclConnections?: Map<number, { pending: number }>;
    _aclQueue?: { handle: number }[];
    connUpdateLe?: (handle: number, minMs: number, maxMs: number, latency: number, timeoutMs: number) => void;
  };
  _gatts?: Partial<Record<string, { _characteristics?: Partial<Record<string, Attributes>> }>>;
}
type Attributes = Partial<Record<string, { valueHandle?: number }>>;

function bindingsOf(noble: Noble): Bindings {
  return (noble as { _bindings?: Bindings })._bindings ?? {};
}

export function usesHci(noble: Noble): boolean {
  return bindingsOf(noble)._hci !== undefined;
}

/** The hci binding sees the end of every reset, whichever program asked for it. */
export function onReset(noble: Noble, listener: () => void): void {
  bindingsOf(noble)._hci?.on?.('reset', listener);
}

/**
 * Linux makes each link with its own timing, whatever the options of the connect, and only root can change its defaults.
 * A second HCI socket could send the update, but would claim every new link for itself. The interval is noble's own.
 */
export function setSupervisionTimeout(noble: Noble, id: string, ms: number): void {
  const { _handles: handles, _hci: hci } = bindingsOf(noble);
  const handle = handles?.[id];
  if (handle !== undefined) hci?.connUpdateLe?.(handle, 7.5, 22.5, 0, ms);
}

/** When it loses the system bus, the dbus binding emits this error with no listener. */
export function onBusError(noble: Noble, listener: (error: unknown) => void): void {
  bindingsOf(noble)._bus?.on('error', listener);
}

/** While the controller has not confirmed the end of a connect, every later one waits behind it. */
export function isConnecting(noble: Noble): boolean {
  return Boolean(bindingsOf(noble)._pendingConnectionUuid);
}

/** The packets that the device has not acknowledged yet. */
export function backlogOf(noble: Noble, id: string): number | undefined {
  const { _handles: handles, _hci: hci } = bindingsOf(noble);
  const handle = handles?.[id];
  const pending = handle === undefined ? undefined : hci?._aclConnections?.get(handle)?.pending;
  if (pending === undefined) return undefined;
  return pending + (hci?._aclQueue?.filter((packet) => packet.handle === handle).length ?? 0);
}

export function valueHandleOf(noble: Noble, id: string, service: string, { uuid }: Characteristic): number | undefined {
  return bindingsOf(noble)._gatts?.[id]?._characteristics?.[service]?.[uuid]?.valueHandle;
}
