import type { Firing } from '../types.ts';
import { iso } from '../zone.ts';

export type Result = Omit<Firing, 'at'>;

const WORST_FIRST = ['unconfirmed', 'failed', 'waiting', 'skipped', 'done'] as const;

/** The outcome of each rule's last firing, which is the worst outcome among its devices. */
export class Outcomes {
  private readonly firings = new Map<string, { at: number; byDevice: Map<string, Result> }>();
  private readonly onChange: (ruleId: string) => void;

  constructor(stored: readonly (Result & { rule: string; at: number })[], onChange: (ruleId: string) => void) {
    this.onChange = onChange;
    for (const { rule, at, ...result } of stored) {
      // Deliveries that were waiting report their outcomes again.
      this.firings.set(rule, { at, byDevice: new Map(result.outcome === 'waiting' ? [] : [['', result]]) });
    }
  }

  begin(ruleId: string, at: number): void {
    if (this.firings.get(ruleId)?.at !== at) this.firings.set(ruleId, { at, byDevice: new Map() });
  }

  /** For an end that comes late, which must not hide a newer firing. */
  beginUnlessOlder(ruleId: string, at: number): void {
    if (at > (this.firings.get(ruleId)?.at ?? -Infinity)) this.begin(ruleId, at);
  }

  /** A result for any firing but the last is ignored. */
  report(ruleId: string, at: number, device: string, result: Result): void {
    const firing = this.firings.get(ruleId);
    if (firing?.at !== at) return;
    firing.byDevice.set(device, result);
    this.onChange(ruleId);
  }

  lastOf(ruleId: string): Firing | undefined {
    const firing = this.firings.get(ruleId);
    return firing && { at: iso(firing.at), ...worstOf(firing.byDevice) };
  }

  forget(ruleId: string): void {
    this.firings.delete(ruleId);
  }

  list(): (Result & { rule: string; at: number })[] {
    return [...this.firings].map(([rule, { at, byDevice }]) => ({ rule, at, ...worstOf(byDevice) }));
  }
}

function worstOf(byDevice: Map<string, Result>): Result {
  const rank = ({ outcome }: Result): number => WORST_FIRST.indexOf(outcome);
  return [...byDevice.values()].sort((a, b) => rank(a) - rank(b))[0] ?? { outcome: 'waiting' };
}
