/** Counts each key's uses in the last minute. */
export class RateLimit {
  private readonly perMinute: number;
  private readonly uses = new WeakMap<object, number[]>();

  constructor(perMinute: number) {
    this.perMinute = perMinute;
  }

  allows(key: object, monotonic: number): boolean {
    const recent = (this.uses.get(key) ?? []).filter((at) => monotonic - at < 60_000);
    this.uses.set(key, recent);
    if (recent.length >= this.perMinute) return false;
    recent.push(monotonic);
    return true;
  }
}
