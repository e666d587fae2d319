import { expect, test } from '@jest/globals';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import { colorToXy, xyToColor } from '../../src/support/xy.ts';
import { plugIn, POLL_MS, wemoHome } from './support.ts';

async function linkHome(wemo = {}, options = {}) {
  const link = await plugIn(new SimulatedLink(options));
  const desk = link.pair('Desk', { color: true });
  const [left, right] = [link.pair('Left'), link.pair('Right')];
  link.group('Ceiling', [left, right]);
  desk.values[10006] = '1';
  const home = await wemoHome([link], { wemo });
  const sent = () =>
    link
      .calls('SetDeviceStatus')
      .map(({ DeviceStatusList }) =>
        /<CapabilityID>(.*)<\/CapabilityID><CapabilityValue>(.*?)</.exec(DeviceStatusList!)!.slice(1).join(' = '),
      );
  return { link, desk, left, right, home, sent };
}

test('colours are the sRGB primaries in CIE xy, and every colour comes back close to itself', () => {
  const xy = (hue: number, saturation: number) =>
    Object.values(colorToXy(hue, saturation)).map((each) => Number((each / 65_535).toFixed(2)));
  expect([xy(0, 100), xy(120, 100), xy(240, 100), xy(0, 0)]).toEqual([
    [0.64, 0.33],
    [0.3, 0.6],
    [0.15, 0.06],
    [0.31, 0.33],
  ]);
  for (let hue = 5; hue < 360; hue += 25) {
    const { x, y } = colorToXy(hue, 70);
    expect(xyToColor(x, y)).toEqual({ hue, saturation: 70 });
  }
});

test.each([false, true])(
  'each bulb and group is a light with its true state (old firmware: %s)',
  async (oldFirmware) => {
    const { home, desk } = await linkHome({}, { oldFirmware });
    expect(home.registry.list().map(({ name, state }) => [name, state.on])).toEqual([
      ['Desk', true],
      ['Left', false],
      ['Right', false],
      ['Ceiling', false],
    ]);
    expect(home.device('Desk').id).toBe(`wemo-${desk.id}`);
    expect(Object.keys(home.device('Left').capabilities)).toEqual(['power', 'brightness', 'animation']);
  },
);

test('level, colour and white are sent, and neither echoes nor polls change them', async () => {
  const { home, sent } = await linkHome();
  await home.set('Desk', { brightness: 50, hue: 33, saturation: 3 });
  await home.pass(POLL_MS);
  await home.set('Desk', { kelvin: 4010 });
  await home.pass(POLL_MS);
  expect(sent().slice(1)).toEqual(['10008,10006 = 127:0,1', '30301 = 249:0']);
  expect(home.changes).toEqual([
    ['homekit', { brightness: 50, hue: 33, saturation: 3, colorMode: 'color' }],
    ['homekit', { kelvin: 4010, colorMode: 'white' }],
  ]);
});

test('a colour set elsewhere is shown as a colour', async () => {
  const { home, link, desk } = await linkHome();
  await link.change(desk, '10300', '9830:3932:0');
  expect(home.device('Desk').state).toMatchObject({ colorMode: 'color', hue: 240 });
});

test('a bulb that is off comes on without a flash of its old level', async () => {
  const { home, sent } = await linkHome();
  await home.set('Left', { brightness: 10 });
  expect(sent()).toEqual(['10008,10006 = 0:0,1', '10008 = 26:0']);
  await home.pass(1000);
  expect(home.device('Left').state).toEqual({ on: true, brightness: 10 });
});

test('Adaptive Lighting leaves a bulb off, and its white goes with the next turn-on', async () => {
  const { home, sent } = await linkHome();
  await home.set('Desk', { on: false });
  await home.device('Desk').set({ kelvin: 5000 }, { source: 'adaptive-lighting' });
  await home.pass(POLL_MS);
  await home.set('Desk', { on: true });
  expect(sent()).toEqual(['10006 = 0', '10006 = 1', '30301 = 200:0']);
  expect(home.changes.filter(([cause]) => cause === 'device')).toEqual([]);
});

test('with a fade time it fades out, stays off, and is given a level to come back on', async () => {
  const { home, sent } = await linkHome({ fadeSeconds: 1.5 });
  await home.set('Desk', { on: false });
  await home.pass(45_000);
  expect(home.device('Desk').state).toMatchObject({ on: false, brightness: 100 });
  await home.set('Desk', { on: true });
  await home.pass(POLL_MS);
  expect(sent()).toEqual([expect.stringMatching(/^30008 = 15:\d{10}$/), '10008,10006 = 0:0,1', '10008 = 255:15']);
  expect(home.changes.map(([, change]) => change)).toEqual([{ on: false }, { on: true }]);
});

test('a group takes one command, and its bulbs follow with the same cause', async () => {
  const { home, link, left, right } = await linkHome();
  await home.set('Ceiling', { on: true });
  await home.pass(1000);
  expect(link.calls('SetDeviceStatus')).toEqual([{ DeviceStatusList: expect.stringContaining('<IsGroupAction>YES') }]);
  expect([left, right].map(({ values }) => values[10006])).toEqual(['1', '1']);
  expect(home.changes).toEqual(Array(3).fill(['homekit', { on: true }]));
});

test("a group's animation is no change of its bulbs", async () => {
  const { home, sent } = await linkHome();
  await home.set('Ceiling', { on: true });
  home.changes.length = 0;
  await home.finish(home.device('Ceiling').paint({ brightness: 20 }, { source: 'effect' }));
  await home.pass(POLL_MS);
  expect([sent().at(-1), home.changes]).toEqual(['10008,10006 = 51:5,1', []]);
});

test('a bulb without power is "No Response", not off, and fails its commands', async () => {
  const { home, link, desk } = await linkHome();
  await link.supply(desk, false);
  await expect(home.set('Desk', { brightness: 5 })).rejects.toThrow('check that its wall switch is on');
  expect([home.device('Desk').available, home.device('Desk').state.on, home.device('Left').available]).toEqual([
    false,
    true,
    true,
  ]);
  await link.supply(desk, true);
  await home.pass(500);
  expect(home.device('Desk').available).toBe(true);
});

test('a bulb paired later appears within a minute, and one that was unpaired stays as "No Response"', async () => {
  const { home, link } = await linkHome();
  link.pair('New');
  link.bulbs.shift();
  await home.pass(POLL_MS);
  expect([home.device('New').available, home.device('Desk').available]).toEqual([true, false]);
});

test('a known bulb takes a command straight after a restart', async () => {
  const { home, left } = await linkHome();
  const next = await home.restart({ wemo: { hosts: [] }, runMs: 0 });
  await next.set('Left', { on: true });
  expect(left.values[10006]).toBe('1');
});

test('a bulb that is paired with another Link follows it, although the first still lists it', async () => {
  const [old, next] = [await plugIn(new SimulatedLink()), await plugIn(new SimulatedLink())];
  const bulb = old.pair('Desk');
  let home = await wemoHome([next, old]);
  next.bulbs.push({ ...bulb });
  bulb.reachable = false;
  await home.pass(POLL_MS);
  home.log.lines.length = 0;
  await home.pass(POLL_MS);
  expect([home.device('Desk').available, home.log.lines.join()]).toEqual([true, expect.not.stringContaining('Desk')]);

  home = await home.restart();
  await home.set('Desk', { on: true });
  expect([old, next].map((link) => link.calls('SetDeviceStatus').length)).toEqual([0, 1]);
});

test('a Link that keeps listing new bulbs cannot fill the home', async () => {
  const { home, link } = await linkHome();
  for (let round = 0; round < 2; round++) {
    link.bulbs.length = 0;
    for (let number = 0; number < 80; number++) link.pair(`Bulb ${round} ${number}`);
    await home.pass(POLL_MS);
  }
  expect(home.registry.list()).toHaveLength(140);
});
