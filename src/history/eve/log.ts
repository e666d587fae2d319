import { isOpen } from '../../devices/state-keys.ts';
import type { DeviceState } from '../../devices/state.ts';
import { type EveCarry, type EveRun, SLOT_MS } from '../store/records.ts';
import { type EveEntry, type EveKind, KEPT_RECORDS } from './frames.ts';

const SLOT_SECONDS = SLOT_MS / 1000;

/** The value that a state has in a graph of states. Undefined for energy, and if the state does not say. */
export function eveValueOf(kind: EveKind, state: DeviceState): number | undefined {
  const value = { energy: undefined, switch: state.on, motion: state.motion, door: isOpen(state) }[kind];
  return value === undefined ? undefined : Number(value);
}

export function entriesIn(runs: readonly EveRun[], after: number): EveEntry[] {
  const entries: EveEntry[] = [];
  for (const [number, at, value, count] of runs) {
    for (let index = Math.max(0, after + 1 - number); index < count; index++) {
      entries.push({ number: number + index, at: at + index * SLOT_SECONDS, value });
    }
  }
  return entries.sort((a, b) => a.number - b.number);
}

/** Numbers one accessory's entries for Eve, and holds the unsaved ones. Times are Unix seconds. */
export class EveLog {
  readonly kind: EveKind;
  carry?: EveCarry;
  /** Whether the unsaved entries hold more than the same value again. */
  hasNews = false;
  onEntry?: () => void;
  private runs: EveRun[] = [];

  constructor(kind: EveKind, carry: EveCarry | undefined) {
    this.kind = kind;
    this.carry = carry;
  }

  /** Adds `count` entries, a slot apart. */
  add(at: number, value: number, count = 1): void {
    const before = this.carry ?? { reference: at, at, last: 1 };
    if (at < before.reference || count < 1) return;
    const run = this.runs.at(-1);
    if (run?.[2] === value && run[1] + run[3] * SLOT_SECONDS === at) run[3] += count;
    else this.runs.push([before.last + 1, at, value, count]);
    const end = at + (count - 1) * SLOT_SECONDS;
    const carry = { ...before, at: end, last: before.last + count, value };
    if (this.kind !== 'energy' && value === 1 && before.value !== 1) {
      carry.activated = at;
      carry.opened = (before.opened ?? 0) + 1;
    }
    if (this.kind === 'door' && before.value !== undefined) {
      const key = before.value === 1 ? 'openSeconds' : 'closedSeconds';
      carry[key] = (before[key] ?? 0) + Math.max(0, end - before.at);
    }
    this.hasNews ||= value !== before.value;
    this.carry = carry;
    this.onEntry?.();
  }

  /**
   * Entries that only repeat a value are not worth a write, so the last run may have served some that it never saved.
   * They are made again up to `slot`, the start of the present slot, so that Eve's numbers stay right.
   */
  catchUp(slot: number): void {
    const { at = 0, value } = this.carry ?? {};
    const count = Math.ceil((slot - at) / SLOT_SECONDS);
    const isFleeting = value !== 0 && (this.kind === 'energy' || this.kind === 'motion');
    if (value === undefined || isFleeting || count > KEPT_RECORDS) return;
    this.add(slot - (count - 1) * SLOT_SECONDS, value, count);
  }

  /** Begins with the entries of the plugin that the accessory came from. */
  inherit(carry: EveCarry, entries: readonly EveEntry[]): void {
    this.carry = carry;
    this.runs = entries.map(({ number, at, value }) => [number, at, value, 1]);
    this.hasNews = true;
  }

  resetOpened(): void {
    this.carry &&= { ...this.carry, opened: 0 };
    this.hasNews = true;
    this.onEntry?.();
  }

  list(): EveRun[] {
    return this.runs.map((run) => [...run]);
  }

  take(): EveRun[] {
    this.hasNews = false;
    return this.runs.splice(0);
  }
}
