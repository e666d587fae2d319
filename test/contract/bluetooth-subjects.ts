import { ManualClock } from '../../dev/harness/manual-clock.ts';
import type { FrameLog } from '../../dev/simulators/radio/frame-log.ts';
import type { Peripheral } from '../../dev/simulators/radio/peripheral.ts';
import { SimulatedSpeaker } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip, type StripOptions } from '../../dev/simulators/strips/simulated-strip.ts';
import { readConfig } from '../../src/config/read-config.ts';
import type { ModuleContext, Started } from '../../src/host/module.ts';
import { start as startSpeakers } from '../../src/drivers/boom/start.ts';
import { start as startStrips } from '../../src/drivers/strip/start.ts';
import { InstantRadio } from '../godox/instant-radio.ts';
import { godoxRig } from '../godox/rig.ts';
import { testHome } from '../support/home.ts';
import type { Subject } from './subject.ts';

const NAME = 'Subject';
const ADDRESS = '72:16:03:00:11:22';

/** Counts the frames that carry `command`. A lost answer is one that `loseAnswer` keeps from Hearth. */
function watch(log: Pick<FrameLog, 'onFrame'>, command: string, loseAnswer: () => void) {
  let asked = 0;
  let toLose = 0;
  log.onFrame = (frame) => {
    // A LEDnetWF frame starts with a counter.
    if (!frame.endsWith(command)) return;
    asked++;
    if (toLose-- > 0) loseAnswer();
  };
  return { asked: () => asked, loseAnswers: (count: number) => (toLose = count) };
}

async function linkRig<Simulator extends FrameLog & { peripheral: Peripheral }>(
  add: (radio: InstantRadio) => Promise<Simulator>,
  start: (context: ModuleContext) => Promise<Started>,
  { key, command }: { key: string; command: string },
) {
  const clock = new ManualClock();
  const home = testHome({ clock });
  const radio = new InstantRadio(home.scope);
  const simulator = await add(radio);
  const { peripheral } = simulator;
  const use = async (name: string) => (name === 'bluetooth' ? { radio } : Promise.reject(new Error('Not here.')));
  await start({ ...home, config: readConfig({ [key]: [{ name: NAME, address: ADDRESS }] }).config, use } as never);
  await clock.advance(1000);
  return {
    home,
    simulator,
    device: home.registry.find(NAME),
    pass: (ms: number) => clock.advance(ms),
    ...watch(simulator, command, () => peripheral.disconnect()),
    leave: () => peripheral.powerOff(),
    comeBack: () => peripheral.powerOn(),
    stall() {
      peripheral.stalled = true;
      return () => (peripheral.stalled = false);
    },
    /** Neither protocol has a refusal, but a device can lack the characteristic that takes commands. */
    refuse() {
      peripheral.setServices([]);
      peripheral.disconnect();
    },
  };
}

function strip(name: string, kind: StripOptions['kind'], command: string): Subject {
  return {
    name,
    faults: ['loseAnswers', 'stall', 'refuse'],
    async start() {
      const add = (radio: InstantRadio) => SimulatedStrip.add(radio, { address: ADDRESS, kind });
      const rig = await linkRig(add, startStrips, { key: 'strips', command });
      return { ...rig, obeyed: () => rig.simulator.state.on };
    },
  };
}

export const readableStrip = strip('a strip that can be read', 'triones', 'cc 23 33');
export const writeOnlyStrip = strip('a strip that cannot be read', 'elk', '7e 00 04 f0 00 01 ff 00 ef');
export const lednetwfStrip = strip('a LEDnetWF strip', 'lednetwf', '3b 23 00 00 00 00 00 00 00 32 00 00 90');
export const sp110eStrip = strip('an SP110E', 'sp110e', '00 00 00 aa');
export const leddmxStrip = strip('a LEDDMX strip', 'leddmx', '7b ff 04 01 ff ff ff ff bf');

export const speaker: Subject = {
  name: 'a UE Boom',
  faults: ['loseAnswers', 'stall', 'refuse'],
  async start() {
    const add = (radio: InstantRadio) => SimulatedSpeaker.add(radio, { address: ADDRESS });
    const rig = await linkRig(add, startSpeakers, { key: 'speakers', command: '00 00 00 00 00 00 01' });
    return { ...rig, obeyed: () => rig.simulator.on };
  },
};

/** Godox's commands have no answer of their own, so a light cannot refuse one. */
export const godoxLight: Subject = {
  name: 'a Godox light',
  faults: ['loseAnswers', 'stall'],
  async start() {
    const rig = godoxRig();
    const { device, light, lamp } = await rig.ready(NAME);
    return {
      home: rig,
      device,
      pass: rig.pass,
      ...watch(lamp, 'fe 00 ff ff ff ff ff 7f', () => (light.faults.deafLink = true)),
      obeyed: () => lamp.on,
      leave: () => light.powerOff(),
      comeBack: () => light.powerOn(),
      stall() {
        light.peripheral.stalled = true;
        return () => (light.peripheral.stalled = false);
      },
    };
  },
};
