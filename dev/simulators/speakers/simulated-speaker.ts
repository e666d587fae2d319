import type { Advertising } from '../radio/advertising.ts';
import { FrameLog } from '../radio/frame-log.ts';
import type { CharacteristicSpec, Peripheral } from '../radio/peripheral.ts';
import type { VirtualRadio } from '../radio/virtual-radio.ts';

const STANDBY = 0x00;
const ON_WITH_PHONE = 0x40;

export interface SpeakerOptions {
  address: string;
  /** Only the BOOM 3 advertises its state. Here the two also keep their characteristics in different services. */
  model?: 'BOOM 2' | 'BOOM 3';
  name?: string;
}

/** A UE Boom. `frames` has the write requests to its power characteristic. */
export class SimulatedSpeaker extends FrameLog {
  /** It acknowledges this many commands without acting on them. */
  ignoredCommands = 0;
  /** This many connections fail after its next command. */
  dropsAfterCommand = 0;
  /** The vendor's app is open on the phone: while the speaker is on, connections to it fail. */
  private appOpen = false;
  peripheral!: Peripheral;
  private readonly options: Required<SpeakerOptions>;
  private stateByte = STANDBY;
  private percent = 91;

  private constructor({ address, model = 'BOOM 3', name = `UE ${model}` }: SpeakerOptions) {
    super();
    this.options = { address, model, name };
  }

  static async add(radio: Pick<VirtualRadio, 'addPeripheral'>, options: SpeakerOptions): Promise<SimulatedSpeaker> {
    const speaker = new SimulatedSpeaker(options);
    const service = speaker.options.model === 'BOOM 3' ? '61fe' : '757ed3e418284a0c8362c229c3a6da72';
    speaker.peripheral = await radio.addPeripheral({
      address: options.address,
      advertising: speaker.advertising(),
      services: [{ uuid: service, characteristics: speaker.characteristics() }],
    });
    return speaker;
  }

  get address(): string {
    return this.options.address;
  }

  get on(): boolean {
    return this.stateByte !== STANDBY;
  }

  /** As its own button would. `0x20` is on without a phone. */
  set({ state = this.stateByte, battery = this.percent, appOpen = this.appOpen }): void {
    this.stateByte = state;
    this.percent = battery;
    this.appOpen = appOpen;
    this.peripheral.controller.failingConnects = appOpen && this.on ? Infinity : 0;
    this.peripheral.advertise(this.advertising());
  }

  private advertising(): Advertising {
    const { address, model, name } = this.options;
    if (model === 'BOOM 2') return { name, serviceUuids: ['fe61'] };
    const own = Buffer.from(address.replaceAll(':', ''), 'hex');
    const head = [0x03, 0x00, 0x01, 0x10, this.percent, 0x00, this.stateByte, 0x02];
    return { name, manufacturerData: Buffer.of(...head, ...Buffer.alloc(6), ...own, 0x28) };
  }

  private characteristics(): CharacteristicSpec[] {
    const onWrite = (data: Buffer, withResponse: boolean): void => {
      if (!withResponse) return;
      this.record(data);
      if (this.ignoredCommands > 0) this.ignoredCommands--;
      else if (data.length === 7) this.set({ state: data[6] === 0x01 ? ON_WITH_PHONE : STANDBY });
      this.peripheral.controller.failingConnects += this.dropsAfterCommand;
      this.dropsAfterCommand = 0;
    };
    return [
      { uuid: 'c6d6dc0d07f547ef9b59630622b01fd3', properties: ['write'], onWrite },
      { uuid: '2a19', properties: ['read'], onRead: () => Buffer.of(this.percent) },
      { uuid: '4356a21ca5994b94a1c84b91fca02a9a', properties: ['read'], onRead: () => Buffer.of(this.stateByte) },
    ];
  }
}
