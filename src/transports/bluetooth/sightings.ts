import type { Clock } from '../../support/clock.ts';
import type { Advertisement } from './radio.ts';

/** A proxy hears about one advertisement in ten, so a slow device is heard only now and then. */
const KEPT_FOR_MS = 60_000;
/** Phones keep changing their addresses. */
const MOST_DEVICES = 1000;

export interface Sighting<Heard extends Advertisement = Advertisement> {
  advertisement: Heard;
  at: number;
  /** When the device was first heard after a long silence. */
  since: number;
}

/** The devices that one source has heard lately. */
export class Sightings<Heard extends Advertisement = Advertisement> {
  private readonly clock: Clock;
  /** The longest unheard comes first. */
  private readonly byAddress = new Map<string, Sighting<Heard>>();

  constructor(clock: Clock) {
    this.clock = clock;
  }

  /**
   * Returns the advertisement, with the name of an earlier one if it has none. Earlier manufacturer data is kept only in
   * the sighting: it tells a link the model, but a listener would take it for a speaker's present state.
   */
  note(heard: Heard): Heard {
    const { address } = heard;
    const at = this.clock.monotonic();
    const advertisement = { ...heard, name: heard.name ?? this.byAddress.get(address)?.advertisement.name };
    const before = this.get(address);
    const manufacturerData = heard.manufacturerData ?? before?.advertisement.manufacturerData;
    this.byAddress.delete(address);
    this.byAddress.set(address, {
      advertisement: { ...advertisement, manufacturerData },
      at,
      since: before?.since ?? at,
    });
    const [oldest = address] = this.byAddress.keys();
    if (this.byAddress.size > MOST_DEVICES) this.byAddress.delete(oldest);
    return advertisement;
  }

  get(address: string): Sighting<Heard> | undefined {
    const sighting = this.byAddress.get(address);
    return sighting && this.clock.monotonic() - sighting.at <= KEPT_FOR_MS ? sighting : undefined;
  }
}
