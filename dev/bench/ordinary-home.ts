import { ClockedBridge } from '../harness/clocked-bridge.ts';
import { ManualClock } from '../harness/manual-clock.ts';
import { eventually } from '../harness/wait.ts';
import { Broker } from '../simulators/mqtt/broker.ts';
import { Flow } from '../simulators/mqtt/flow.ts';
import { SimulatedDimmer, SimulatedInsight, SimulatedMotion, SimulatedPlug } from '../simulators/wemo/switches.ts';

const SLOT_MINUTES = 10;
const SLOTS_AN_HOUR = 60 / SLOT_MINUTES;
const THERMOMETER = { name: 'Shed', service_name: 'Shed' };

const RULES = [
  { name: 'Porch', type: 'window', targets: ['Porch'], start: 'sunset', end: '23:00 ±15m' },
  { name: 'Morning', type: 'schedule', targets: ['Lamp'], start: '6:45', action: { brightness: 80, fadeSeconds: 300 } },
  { name: 'Hall', type: 'motion-light', sources: ['Motion'], targets: ['Lamp'], seconds: 120 },
  { name: 'Heater timer', type: 'timer', targets: ['Heater'], seconds: 3600 },
  { name: 'Washing', type: 'trigger', source: 'Washer', event: 'finished', action: 'alert' },
  {
    name: 'Frost',
    type: 'trigger',
    source: 'Shed',
    event: 'below',
    reading: 'celsius',
    level: 3,
    targets: ['Heater'],
    action: { type: 'on', seconds: 1200 },
  },
];

/** Five Wemos, a thermometer on MQTT and six rules, lived in from midnight. The clocks go forward on its 14th day. */
export class OrdinaryHome {
  readonly clock = new ManualClock(Date.UTC(2027, 2, 15));
  readonly porch = new SimulatedPlug({ name: 'Porch' });
  readonly heater = new SimulatedPlug({ name: 'Heater' });
  readonly lamp = new SimulatedDimmer({ name: 'Lamp' });
  readonly washer = new SimulatedInsight({ name: 'Washer' });
  readonly motion = new SimulatedMotion({ name: 'Motion' });
  readonly wemos = [this.porch, this.heater, this.lamp, this.washer, this.motion];
  bridge!: ClockedBridge;
  /** How many the Wemos have had. */
  commands = 0;
  private readonly broker = new Broker();
  private flow!: Flow;

  async start(): Promise<void> {
    for (const wemo of this.wemos) {
      wemo.clock = this.clock;
      wemo.onRequest = ({ action }) => action === 'SetBinaryState' && this.commands++;
      await wemo.start();
    }
    this.washer.on = true;
    await this.broker.start();
    const flow = (this.flow = await Flow.connect(this.broker.url));
    const bridge = (this.bridge = new ClockedBridge(this.clock, {
      location: { latitude: 51.5, longitude: -0.12, timeZone: 'Europe/London' },
      wemo: { discovery: false, hosts: this.wemos.map(({ address }) => address) },
      mqtt: { url: this.broker.url, publish_devices: true },
    }));
    bridge.standingSockets = 4;
    await eventually(async () => {
      await bridge.pass(100);
      const devices = await bridge.control.call('devices.list', {});
      const isOnBroker = flow.seen.some(({ topic }) => topic.endsWith('/connected'));
      if (devices.length < this.wemos.length || !isOnBroker) throw new Error('The home has not started.');
    });
    await bridge.finish(flow.request('add', { ...THERMOMETER, service: 'TemperatureSensor' }));
    const text = JSON.stringify({ rules: RULES });
    const { entries } = await bridge.finish(bridge.control.call('rules.import', { text }));
    const bad = entries.find(({ status }) => status !== 'imported');
    if (bad) throw new Error(`"${bad.name}" was not imported. ${bad.notes.join(' ')}`);
  }

  async liveOneDay(): Promise<void> {
    this.washer.energyToday = this.washer.onSecondsToday = 0;
    for (let slot = 0; slot < 24 * SLOTS_AN_HOUR; slot++) {
      await this.live(slot / SLOTS_AN_HOUR);
      await this.bridge.pass(SLOT_MINUTES * 60_000);
    }
    // The simulators' records share the heap that is measured.
    for (const record of [this.flow.seen, ...this.wemos.map(({ requests }) => requests)]) record.length = 0;
  }

  async stop(): Promise<void> {
    await this.bridge.dispose();
    await this.flow.close();
    await Promise.all([this.broker, ...this.wemos].map((each) => each.stop()));
  }

  private async live(hour: number): Promise<void> {
    const { bridge, porch } = this;
    const celsius = Math.round(80 - 70 * Math.cos((hour / 12) * Math.PI)) / 10;
    this.flow.send('set', { ...THERMOMETER, characteristic: 'CurrentTemperature', value: celsius });
    await this.washer.draw(hour >= 9 && hour < 10.5 ? 400 + hour : 1, SLOT_MINUTES);
    if (hour >= 7 && hour < 23 && hour % 0.5 === 0) await this.motion.pulse();
    if (hour === 8) await bridge.tap('Heater', true);
    if (hour === 19) await this.heater.press();
    if (hour === 22) await bridge.tap('Lamp', false);
    // The porch plug is out for two hours, and somebody tries it meanwhile.
    if (hour === 12) await porch.stop();
    if (hour === 13) await bridge.tap('Porch', true);
    if (hour === 14) await porch.start();
    if (hour === 21) await bridge.finish(bridge.control.call('history.energy', { from: '7d' }));
  }
}
