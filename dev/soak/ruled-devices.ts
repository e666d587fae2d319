import { SimulatedInsight, SimulatedMotion, SimulatedPlug, type SimulatedSwitch } from '../simulators/wemo/switches.ts';

/** A plug that only Hearth switches on, and only for a time. */
export class TimedPlug extends SimulatedPlug {
  /** When it last went on, in ms since 1970. */
  onAt = 0;
  /** Called as it goes on, before it has answered. */
  onStart?: () => void;

  protected override turn(on: boolean): Promise<void> {
    if (on) this.onAt = Date.now();
    if (on) this.onStart?.();
    return super.turn(on);
  }
}

/** The devices of the rules that are judged one by one. The random traffic and the random rules leave them alone. */
export class RuledDevices {
  readonly sensor = new SimulatedMotion({ name: 'Landing' });
  readonly dryer = Object.assign(new SimulatedInsight({ name: 'Dryer' }), { on: true });
  readonly bell = new SimulatedPlug({ name: 'Bell' });
  readonly freezer = new SimulatedPlug({ name: 'Freezer' });
  readonly lamp = new TimedPlug({ name: 'Landing lamp' });
  readonly pump = new TimedPlug({ name: 'Pump' });
  readonly chime = new TimedPlug({ name: 'Chime' });
  readonly vent = new TimedPlug({ name: 'Vent' });
  readonly siren = new TimedPlug({ name: 'Siren' });
  readonly heaters = [1, 2, 3, 4].map((n) => new TimedPlug({ name: `Heater ${n}`, rtos: n % 2 === 0 }));
  readonly timed = [this.lamp, this.pump, this.chime, this.vent, ...this.heaters];
  /** Those that suffer faults. The bell is spared, so that each message can be put down to one ring. */
  readonly fallible: SimulatedSwitch[] = [...this.timed, this.sensor, this.dryer, this.freezer];
  readonly all = [...this.fallible, this.bell, this.siren];
}
