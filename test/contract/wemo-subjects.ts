import { SimulatedCoffeeMaker, SimulatedMaker } from '../../dev/simulators/wemo/appliances.ts';
import type { Answer } from '../../dev/simulators/wemo/host.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import type { LoggedRequest, SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { plugIn, wemoHome } from '../wemo/support.ts';
import type { Subject } from './subject.ts';

const NAME = 'Subject';

const switchesOn = ({ action, args }: LoggedRequest) => action === 'SetBinaryState' && args.BinaryState === '1';

async function wemoRig(wemo: SimulatedWemo, isCommand: (request: LoggedRequest) => boolean, settings = {}) {
  const home = await wemoHome([await plugIn(wemo)], { wemo: settings });
  let asked = 0;
  wemo.onRequest = (request) => (asked += Number(isCommand(request)));
  return {
    home,
    wemo,
    device: home.device(NAME),
    pass: home.pass,
    asked: () => asked,
    leave: () => wemo.stop(),
    comeBack: () => wemo.start(),
    loseAnswers(count: number, answer: Answer = 'drop') {
      let left = count;
      wemo.faults.loseEvents = true;
      wemo.faults.intercept = async (request, normally) => {
        const usual = await normally();
        return isCommand(request) && left-- > 0 ? answer : usual;
      };
    },
    stall() {
      wemo.faults.silent = true;
      return () => (wemo.faults.silent = false);
    },
  };
}

export const plug = {
  name: 'a Wemo plug',
  faults: ['loseAnswers', 'stall', 'refuse'],
  async start() {
    const wemo = new SimulatedPlug({ name: NAME });
    const refuse = () => wemo.addAction('basicevent', 'SetBinaryState', () => ({ BinaryState: 'Error' }));
    return { ...(await wemoRig(wemo, switchesOn)), obeyed: () => wemo.on, refuse };
  },
} satisfies Subject;

export const momentaryMaker = {
  name: 'a momentary Maker',
  unsafe: true,
  faults: ['loseAnswers', 'stall'],
  async start() {
    const maker = new SimulatedMaker({ name: NAME });
    return { ...(await wemoRig(maker, switchesOn)), maker, obeyed: () => maker.pulses > 0 };
  },
} satisfies Subject;

export const garageDoor = {
  name: 'a garage door',
  desired: { doorTarget: 'closed' },
  opposite: { doorTarget: 'open' },
  unsafe: true,
  faults: ['loseAnswers', 'stall', 'refuse'],
  async start() {
    const maker = new SimulatedMaker({ name: NAME });
    maker.attributes.Sensor = 1;
    const rig = await wemoRig(maker, switchesOn, { makers: [{ id: NAME, garageDoor: true }] });
    return { ...rig, maker, obeyed: () => maker.pulses > 0, refuse: () => (maker.attributes.SwitchMode = 0) };
  },
} satisfies Subject;

export const coffeeMaker: Subject = {
  name: 'a coffee maker',
  unsafe: true,
  faults: ['loseAnswers', 'stall', 'refuse'],
  async start() {
    const wemo = new SimulatedCoffeeMaker({ name: NAME });
    const rig = await wemoRig(wemo, ({ action }) => action === 'SetAttributes');
    // Mode 4 is "brewing", and 2 "needs water".
    return { ...rig, obeyed: () => wemo.attributes.Mode === 4, refuse: () => (wemo.attributes.Mode = 2) };
  },
};

export const linkBulb: Subject = {
  name: 'a Link bulb',
  faults: ['loseAnswers', 'stall'],
  async start() {
    const link = new SimulatedLink();
    const bulb = link.pair(NAME);
    const rig = await wemoRig(link, ({ action }) => action === 'SetDeviceStatus');
    return {
      ...rig,
      obeyed: () => bulb.values[10006] === '1',
      leave: () => link.supply(bulb, false).then(() => rig.pass(1000)),
      comeBack: () => link.supply(bulb, true),
    };
  },
};
