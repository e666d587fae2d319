import type { Clock } from '../../support/clock.ts';
import type { Unsubscribe } from '../../support/emitter.ts';
import type { Advertisement, ConnectOptions, Link, RadioStatus } from './radio.ts';
import { type Sighting, Sightings } from './sightings.ts';
import type { Source } from './source.ts';
import type { SupervisedRadio } from './supervised-radio.ts';

/** The device has just been heard, so a longer search would only keep it from the other sources. */
const HEAR_WITHIN_MS = 3000;

/** The local adapter, as one of several sources. Unlike a proxy, it hears only while somebody listens. */
export class AdapterSource implements Source {
  readonly name = 'adapter';
  readonly alwaysListens = false;
  private readonly radio: SupervisedRadio;
  private readonly sightings: Sightings;

  constructor(radio: SupervisedRadio, clock: Clock) {
    this.radio = radio;
    this.sightings = new Sightings(clock);
  }

  get status(): RadioStatus {
    return this.radio.status;
  }

  get usage(): Source['usage'] {
    return this.radio.usage;
  }

  onStatus(listener: (status: RadioStatus) => void): Unsubscribe {
    return this.radio.onStatus(listener);
  }

  wake(): void {
    // A failure shows in `status`.
    this.radio.ready().catch(() => undefined);
  }

  async check(signal: AbortSignal): Promise<void> {
    await this.radio.check(signal).catch(() => undefined);
  }

  listen(listener: (advertisement: Advertisement) => void): Unsubscribe {
    return this.radio.listen((advertisement) => listener(this.sightings.note(advertisement)));
  }

  lastHeard(address: string): Sighting | undefined {
    return this.sightings.get(address);
  }

  connect(address: string, options: ConnectOptions): Promise<Link> {
    return this.radio.connect(address, { ...options, withinMs: HEAR_WITHIN_MS });
  }
}
