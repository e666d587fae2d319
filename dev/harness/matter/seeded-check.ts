import assert from 'node:assert/strict';
import { Dice } from '../../soak/dice.ts';
import { eventually } from '../wait.ts';
import { assertHas, type Check, type MatterHome } from './home.ts';

const SEED = Number(process.env.SEED ?? 1);
const ROUNDS = Number(process.env.ROUNDS ?? 2);
/** One of each type that takes commands. The last is dead. */
const TARGETS = ['Kettle', 'Dimmer', 'Bulb', 'Strip', 'Key light', 'Purifier', 'Heater', 'Hall', 'Spare'];
const WRITES: Record<string, [attribute: string, values: unknown[]][] | undefined> = {
  Purifier: [
    ['fanControl.fanMode', [0, 1, 2, 3, 4, 5, 6]],
    ['fanControl.percentSetting', [0, 1, 50, 100, 101, null]],
  ],
  Heater: [
    ['thermostat.systemMode', [0, 1, 3, 4, 7]],
    ['thermostat.occupiedHeatingSetpoint', [0, 1600, 2149, 2900, 9000]],
    ['thermostat.maxHeatSetpointLimit', [2000]],
  ],
  Bulb: [
    ['levelControl.onLevel', [null, 10]],
    ['colorControl.options', [{ executeIfOff: false }]],
  ],
};

/** Resolves with the commands that succeeded. */
async function bombard({ matter }: MatterHome, name: string, seed: number): Promise<string[]> {
  const dice = new Dice(seed);
  const commands = await matter.call('randomCommands', {
    endpoint: await matter.endpointOf(name),
    seed,
    rounds: ROUNDS,
  });
  const steps = commands.map(({ cluster, command, fields }) => async () => {
    await matter.send(name, `${cluster}.${command}`, fields);
    return `${cluster}.${command}`;
  });
  for (const [attribute, values] of WRITES[name] ?? []) {
    for (const value of values) {
      steps.splice(dice.below(steps.length + 1), 0, () => matter.write(name, attribute, value).then(() => attribute));
    }
  }
  const outcomes: PromiseSettledResult<string>[] = [];
  // Some overlap, as they do when a controller sets a scene.
  while (steps.length > 0) {
    outcomes.push(...(await Promise.allSettled(steps.splice(0, 1 + dice.below(3)).map((step) => step()))));
  }
  return outcomes.flatMap((outcome) => (outcome.status === 'fulfilled' ? outcome.value : []));
}

async function assertAgreement(home: MatterHome): Promise<void> {
  const { matter, wemos, bulb, strip } = home;
  const read = async (name: string, cluster: string, attribute: string): Promise<number> =>
    Number((await matter.read(name, cluster))[attribute]);
  const power = {
    Kettle: wemos.plug.on,
    Dimmer: wemos.dimmer.on,
    Bulb: bulb.values[10006] === '1',
    Strip: strip.state.on,
    Spare: false,
  };
  for (const [name, onOff] of Object.entries(power)) assertHas(await matter.read(name, 'onOff'), { onOff }, name);
  for (const name of ['Dimmer', 'Bulb', 'Strip', 'Key light']) {
    const { on, brightness, colorMode, hue = NaN, kelvin = NaN } = await home.stateOf(name);
    assert(on, name);
    assert.equal(Math.max(1, Math.round((await read(name, 'levelControl', 'currentLevel')) / 2.54)), brightness, name);
    if (name === 'Dimmer') assert.equal(wemos.dimmer.brightness, brightness);
    else if (colorMode === 'white') {
      assertHas(
        await matter.read(name, 'colorControl'),
        { colorMode: 2, colorTemperatureMireds: Math.round(1e6 / kelvin) },
        name,
      );
    } else assert.equal(await read(name, 'colorControl', 'currentHue'), Math.round((hue * 254) / 360), name);
  }
  assert.equal(await read('Purifier', 'fanControl', 'fanMode'), wemos.purifier.attributes.Mode);
  const { Mode, SetTemperature = NaN } = wemos.heater.attributes;
  const heater = { systemMode: Mode ? 4 : 0, occupiedHeatingSetpoint: Math.round((SetTemperature - 32) / 1.8) * 100 };
  assertHas(await matter.read('Heater', 'thermostat'), heater, 'Heater');
}

export const SEEDED_CHECK: Check = [
  `every command of every cluster, in random order, leaves the bridge up and in agreement (seed ${SEED})`,
  async (home) => {
    const succeeded = new Set(
      (await Promise.all(TARGETS.map((name, index) => bombard(home, name, SEED * 100 + index)))).flat(),
    );
    assert(home.bridge.running, home.bridge.log.slice(-4000));
    assert(succeeded.size >= 35, `Only these succeeded: ${[...succeeded].join(', ')}.`);
    await eventually(async () => {
      // While a light is off, controllers see the look that it is to come on with.
      for (const name of ['Dimmer', 'Bulb', 'Strip', 'Key light']) {
        if (!(await home.stateOf(name)).on) await home.matter.send(name, 'onOff.on');
      }
      await assertAgreement(home);
    });
    assert.doesNotMatch(home.bridge.log, /Unexpected error/);
  },
];
