import { describe, expect, test } from '@jest/globals';
import { Variant } from '@jellybrick/dbus-next';
import { eventually } from '../../dev/harness/wait.ts';
import { findProgram } from '../../dev/simulators/mqtt/mosquitto.ts';
import { SimulatedBluez } from '../../dev/simulators/radio/bluez.ts';
import type { Advertisement, Link } from '../../src/transports/bluetooth/radio.ts';
import { afterThisTest } from '../support/home.ts';
import { radioRig } from './rig.ts';

async function bluezRig(options: { adapter?: number } = {}) {
  const bluez = await SimulatedBluez.start();
  afterThisTest(() => bluez.stop());
  const lamps = [1, 2, 3].map((number) => bluez.add(`72:16:03:00:00:0${number}`, `Lamp ${number}`));
  const rig = await radioRig({ binding: 'dbus', env: { ...process.env, ...bluez.env }, ...options });
  /** Lets the deadline pass, once so many more reads have gone to dead links. */
  const giveUpOn = async (reads: number) => {
    await eventually(() => expect(bluez.unanswered).toBe(reads));
    bluez.unanswered = 0;
    rig.clock.skip(3000);
  };
  return { ...rig, bluez, lamps, giveUpOn };
}

async function send(link: Link, byte: number) {
  await link.write('aaa1', Buffer.of(byte));
  await link.flush();
}

(findProgram('dbus-daemon') ? describe : describe.skip)('through BlueZ', () => {
  test('after a reset by another program, dead links end before a new one can get their handle', async () => {
    const { bluez, lamps, radio, giveUpOn, skip } = await bluezRig();
    const [first, second, third] = lamps;
    const links = [await radio.connect(first!.address), await radio.connect(second!.address)];

    bluez.resetAdapter();
    const connecting = radio.connect(third!.address);
    await giveUpOn(2);
    const link = await connecting;
    expect([...links, link].map(({ open }) => open)).toEqual([false, false, true]);
    await send(link, 3);
    await send(await radio.connect(first!.address, { hold: true }), 1);
    expect(lamps.map(({ received }) => received)).toEqual([['01'], [], ['03']]);

    // A write to a dead link fails, and an idle link is found out too.
    bluez.resetAdapter();
    const sending = send(link, 4).catch((error) => error.message);
    await giveUpOn(1);
    expect(await sending).toContain('stopped answering');
    await skip(27_000);
    await giveUpOn(1);
    await eventually(() => expect(lamps.map((lamp) => lamp.link ?? lamp.wedged)).toEqual([false, false, false]));
  });

  test('a write counts when the device answers a read, whatever it has to be read, or refuses one', async () => {
    const { bluez, lamps, radio, giveUpOn } = await bluezRig();
    const lamp = lamps[0]!;
    const write = 'write-without-response';
    for (const flags of [
      [[write, 'read'], []],
      [[write], ['indicate']],
      [[write], ['read']],
    ]) {
      lamp.flags = flags;
      const link = await radio.connect(lamp.address);
      await send(link, 1);
      bluez.resetAdapter();
      const sending = send(link, 2).catch((error) => error.message);
      await giveUpOn(1);
      expect(await sending).toContain('stopped answering');
    }
    const link = await radio.connect(lamp.address);
    lamp.readError = 'Read not permitted';
    await send(link, 3);
    lamp.readError = 'In Progress';
    await expect(send(link, 4)).rejects.toThrow('In Progress');

    lamps[1]!.wedged = true;
    await expect(radio.connect(lamps[1]!.address)).rejects.toThrow('switch the adapter off and on');
  });

  test('an effect, which never flushes, finds out that its link is dead', async () => {
    const { bluez, lamps, radio, giveUpOn } = await bluezRig();
    const link = await radio.connect(lamps[0]!.address);
    bluez.resetAdapter();
    const playing = (async () => {
      for (;;) await link.write('aaa1', Buffer.of(1));
    })().catch((error) => error.message);
    await giveUpOn(1);
    expect(await playing).toContain('stopped answering');
  });

  test('a scan gives what is heard now, by its advertised name, and no link outlives its process', async () => {
    const { bluez, lamps, radio, scope } = await bluezRig();
    const [first, second, third] = lamps;
    bluez.add('72:16:03:00:00:04', 'On another adapter', 1);
    const scan = async (last: string) => {
      const heard = new Map<string, Advertisement>();
      await radio.find((each) => heard.set(each.address, each) && each.address === last);
      return [...heard.values()];
    };
    Object.assign(third!.advertised, {
      ServiceData: { '00001828-0000-1000-8000-00805f9b34fb': new Variant('ay', Buffer.of(7)) },
      ManufacturerData: { 0x0211: new Variant('ay', Buffer.of(9)) },
    });
    await (await radio.connect(first!.address)).close();
    await radio.connect(second!.address);
    first!.onAir = false;
    expect(await scan(third!.address)).toEqual([
      {
        address: third!.address,
        name: 'Lamp 3',
        rssi: -60,
        connectable: true,
        serviceUuids: [],
        serviceData: [{ uuid: '1828', data: Buffer.of(7) }],
        manufacturerData: Buffer.of(0x11, 0x02, 9),
      },
    ]);

    // Another program has since made a link to the first, which is not ours to end.
    first!.link = { handle: 0x50, dead: false };
    const { pid } = radio.usage;
    process.kill(pid!, 'SIGKILL');
    await eventually(() => expect([radio.status.state, radio.usage.pid === pid]).toEqual(['ready', false]));
    expect([first!.link?.handle, second!.link]).toEqual([0x50, undefined]);
    expect((await scan(third!.address)).map(({ name }) => name)).toEqual(['Lamp 2', 'Lamp 3']);

    await radio.connect(second!.address);
    await scope.close();
    await eventually(() => expect(second!.link).toBeUndefined());
  });

  test('the lowest adapter is taken, a missing one is not replaced, and the end of bluetoothd is noticed', async () => {
    const [lowest, missing] = await Promise.all([bluezRig(), bluezRig({ adapter: 2 })]);
    lowest.bluez.adapters = [1, 0];
    await expect(missing.radio.ready()).rejects.toThrow('There is no Bluetooth adapter hci2.');
    const link = await lowest.radio.connect(lowest.lamps[0]!.address);
    lowest.bluez.crash();
    await eventually(() => expect(link.open).toBe(false));
    expect(lowest.log.lines).toEqual([expect.stringContaining('systemctl start bluetooth')]);
  });
});
