import { describe, expect, test } from '@jest/globals';
import { SimulatedMaker } from '../../dev/simulators/wemo/appliances.ts';
import { canBlink } from '../../src/devices/blink.ts';
import { plugIn, wemoHome } from './support.ts';

async function makerHome(settings: object, attributes: object = {}) {
  const maker = await plugIn(new SimulatedMaker({ name: 'Garage' }));
  Object.assign(maker.attributes, attributes);
  const home = await wemoHome([maker], { wemo: { makers: [{ id: 'garage', ...settings }] } });
  return { maker, home, state: () => home.device(maker).state };
}

describe('as a switch', () => {
  test('it is a relay and a contact, and is never blinked', async () => {
    const { maker, home, state } = await makerHome({}, { SwitchMode: 0 });
    await home.set(maker, { on: true });
    await maker.change({ Sensor: 1 });
    await home.pass(500);
    expect(state()).toEqual({ on: true, contactOpen: true });
    expect(canBlink(home.device(maker))).toBe(false);
  });

  test('an event that is cut short is settled by a read, and stays out of the log', async () => {
    const { maker, home, state } = await makerHome({});
    maker.attributes.Sensor = 1;
    await maker.notify({ attributeList: '<attribute><name>Sensor</name><val' });
    await home.pass(500);
    expect([state().contactOpen, home.log.lines]).toEqual([true, [expect.stringMatching(/^info: Found/)]]);
  });

  test.each([false, true])('a momentary relay shows off again (events lost: %s)', async (loseEvents) => {
    const { maker, home, state } = await makerHome({}, { SensorPresent: 0 });
    maker.faults = { loseEvents };
    await home.set(maker, { on: true });
    await home.pass(2000);
    expect([maker.pulses, state()]).toEqual([1, { on: false }]);
  });
});

describe('as a garage door', () => {
  const DOOR = { garageDoor: true, travelSeconds: 10 };

  test.each([
    [2000, 'done', 1, 'opening'],
    [3000, 'not-sent', 0, 'closed'],
  ])('with %i ms for each answer, a press is reported truly: %s', async (replyDelayMs, outcome, pulses, door) => {
    const { maker, home, state } = await makerHome(DOOR);
    await home.pass(5000);
    maker.faults = { replyDelayMs };
    const reported = await home.set(maker, { doorTarget: 'open' }).then(
      () => 'done',
      (error) => error.delivery,
    );
    await home.pass(4000);
    expect([reported, maker.pulses, state().door]).toEqual([outcome, pulses, door]);
  });

  test('opens and closes with one press each, and none when there is nothing to do', async () => {
    const { maker, home, state } = await makerHome(DOOR);
    await home.set(maker, { doorTarget: 'closed' });
    expect([maker.pulses, canBlink(home.device(maker))]).toEqual([0, false]);

    await home.set(maker, { doorTarget: 'open' });
    await maker.change({ Sensor: 1 });
    await home.set(maker, { doorTarget: 'open' });
    await home.pass(9000);
    expect(state()).toEqual({ door: 'opening', doorTarget: 'open' });
    await home.pass(1500);
    expect(state().door).toBe('open');

    await home.set(maker, { doorTarget: 'closed' });
    expect(state().door).toBe('closing');
    await maker.change({ Sensor: 0 });
    await home.pass(500);
    expect([maker.pulses, state()]).toEqual([2, { door: 'closed', doorTarget: 'closed' }]);
  });

  test.each(['silence', 'drop', { status: 500 }] as const)(
    'a press that gets %j is not sent again, and its event moves the door',
    async (answer) => {
      const { maker, home, state } = await makerHome(DOOR);
      maker.faults.intercept = async ({ action }, normally) => {
        const usual = await normally();
        return action === 'SetBinaryState' ? answer : usual;
      };
      await home.set(maker, { doorTarget: 'open' }).catch(() => undefined);
      await home.pass(500);
      expect(state().door).toBe('opening');
      await home.pass(30_000);
      expect(maker.pulses).toBe(1);
    },
  );

  describe('after a press with neither an answer nor an event', () => {
    async function pressedUnconfirmed({ moves }: { moves: boolean }) {
      const rig = await makerHome(DOOR, { Sensor: 1 });
      const { maker, home } = rig;
      maker.faults.loseEvents = true;
      maker.faults.intercept = async ({ action }, normally) => {
        if (action !== 'SetBinaryState') return normally();
        if (moves) await normally();
        return 'drop';
      };
      await expect(home.set(maker, { doorTarget: 'closed' })).rejects.toMatchObject({ delivery: 'unconfirmed' });
      maker.faults.intercept = undefined;
      return rig;
    }

    test('it is shown as moving, and takes no command that would stop it', async () => {
      const { maker, home, state } = await pressedUnconfirmed({ moves: true });
      await home.pass(5000);
      expect(state()).toEqual({ door: 'closing', doorTarget: 'closed' });
      for (const doorTarget of ['closed', 'open'] as const) {
        await expect(home.set(maker, { doorTarget })).rejects.toThrow('may be moving');
      }
      maker.attributes.Sensor = 0;
      await home.pass(6000);
      await home.set(maker, { doorTarget: 'closed' });
      expect([maker.pulses, state().door]).toEqual([1, 'closed']);
    });

    test('a late event confirms the press, and is not a second one', async () => {
      const { maker, home, state } = await pressedUnconfirmed({ moves: true });
      await home.pass(3000);
      maker.faults.loseEvents = false;
      await maker.change({ Switch: 1 });
      await home.set(maker, { doorTarget: 'closed' });
      expect([maker.pulses, state().door]).toEqual([1, 'closing']);
    });

    test('the sensor shows that it never moved, and a new command presses it', async () => {
      const { maker, home, state } = await pressedUnconfirmed({ moves: false });
      await home.pass(11_000);
      expect([maker.calls('SetBinaryState').length, state()]).toEqual([1, { door: 'open', doorTarget: 'open' }]);
      await home.set(maker, { doorTarget: 'closed' });
      expect([maker.pulses, state().door]).toEqual([1, 'closing']);
    });
  });

  test('the late echo of our own press is not a second press', async () => {
    const { maker, home, state } = await makerHome(DOOR);
    maker.faults.holdEvents = true;
    await home.set(maker, { doorTarget: 'open' });
    await home.pass(4000);
    await maker.releaseEvents();
    expect(state().door).toBe('opening');
  });

  test('a press from elsewhere moves it, and a second one stops it', async () => {
    const { maker, home, state } = await makerHome(DOOR);
    await maker.press();
    await maker.change({ Sensor: 1 });
    expect(state()).toEqual({ door: 'opening', doorTarget: 'open' });
    await maker.press();
    await home.pass(15_000);
    expect(state().door).toBe('stopped');
    await expect(home.set(maker, { doorTarget: 'open' })).rejects.toThrow('would now move the other way');
    await home.set(maker, { doorTarget: 'closed' });
    expect([maker.pulses, state().door]).toEqual([3, 'closing']);
  });

  test('its own remote moves the target as well', async () => {
    const { maker, home, state } = await makerHome(DOOR);
    await maker.change({ Sensor: 1 });
    await home.pass(10_500);
    expect(state()).toEqual({ door: 'open', doorTarget: 'open' });
    await maker.change({ Sensor: 0 });
    expect(state()).toEqual({ door: 'closed', doorTarget: 'closed' });
  });

  test('a door that did not close is shown open', async () => {
    const { maker, home, state } = await makerHome(DOOR, { Sensor: 1 });
    await home.set(maker, { doorTarget: 'closed' });
    await home.pass(10_500);
    expect(state()).toEqual({ door: 'open', doorTarget: 'open' });
  });

  test('a sensor of the other polarity can be inverted', async () => {
    const { state } = await makerHome({ ...DOOR, invertSensor: true }, { Sensor: 1 });
    expect(state().door).toBe('closed');
  });

  test('with no sensor its position outlasts a restart, which presses nothing', async () => {
    const { maker, home } = await makerHome(DOOR, { SensorPresent: 0 });
    await home.set(maker, { doorTarget: 'open' });
    const next = await home.restart();
    await next.pass(30_000);
    expect([maker.pulses, next.device(maker).state]).toEqual([1, { door: 'open', doorTarget: 'open' }]);
  });

  test('it stays a door when it loses the name that the config knows it by, but not when the entry goes', async () => {
    const { maker, home } = await makerHome(DOOR);
    maker.name = 'Wemo';
    const renamed = await (await home.restart()).restart();
    expect(renamed.device(maker)).toMatchObject({ name: 'Wemo', kind: 'garage' });
    expect((await renamed.restart({ wemo: {} })).device(maker).kind).toBe('relay');
  });

  test('a relay that would stay closed is never pressed', async () => {
    const { maker, home } = await makerHome(DOOR, { SwitchMode: 0 });
    await expect(home.set(maker, { doorTarget: 'open' })).rejects.toThrow('momentary mode');
    expect(maker.pulses).toBe(0);
  });
});
