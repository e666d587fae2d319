import { describe, expect, test } from '@jest/globals';
import { adapterFindings } from '../../src/bluetooth/adapter-findings.ts';
import { eventually } from '../../dev/harness/wait.ts';
import type { PeripheralOptions } from '../../dev/simulators/radio/peripheral.ts';
import type { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import type { LinkEnd } from '../../src/transports/bluetooth/radio.ts';
import { radioRig } from './rig.ts';

const BYTE = Buffer.of(1);

async function addLamp(air: VirtualRadio, number: number, options: Partial<PeripheralOptions> = {}) {
  const received: string[] = [];
  const characteristics = [
    {
      uuid: 'aaa1',
      properties: ['writeWithoutResponse' as const],
      onWrite: (data: Buffer) => received.push(data.toString('hex')),
    },
    { uuid: 'aaa2', properties: ['notify' as const, 'read' as const], onRead: () => Buffer.of(number) },
    { uuid: 'aaa3', properties: ['write' as const], onWrite: () => false },
  ];
  const peripheral = await air.addPeripheral({
    address: `72:16:03:00:00:${String(number).padStart(2, '0')}`,
    advertising: { name: `Lamp ${number}` },
    services: [{ uuid: 'aaa0', characteristics }],
    ...options,
  });
  return Object.assign(peripheral, { received });
}

const addLamps = (air: VirtualRadio, count: number) =>
  Promise.all(Array.from({ length: count }, (_, index) => addLamp(air, index + 1)));

describe('a link', () => {
  test('writes in order, reads, notifies, and delivers everything before it closes', async () => {
    const { air, radio } = await radioRig({ paced: true });
    const lamp = await addLamp(air, 1, { mtu: 23, addressType: 'random' });
    const link = await radio.connect(lamp.address, { service: 'aaa0' });
    expect(link).toMatchObject({ name: 'Lamp 1', mtu: 23 });
    expect(link.characteristics.map(({ uuid }) => uuid)).toEqual(['aaa1', 'aaa2', 'aaa3']);

    const notified: string[] = [];
    await link.subscribe('aaa2', (data) => notified.push(data.toString('hex')));
    lamp.notify('aaa2', Buffer.of(0xab));
    expect((await link.read('aaa2')).toString('hex')).toBe('01');
    expect(notified).toEqual(['ab']);
    await expect(link.write('aaa1', Buffer.alloc(21))).rejects.toMatchObject({ code: 'too-large' });
    await expect(link.read('ffff')).rejects.toMatchObject({ code: 'unsupported' });
    await expect(radio.connect(lamp.address)).rejects.toMatchObject({ code: 'conflict' });

    const numbers = Array.from({ length: 20 }, (_, index) => String(10 + index));
    await Promise.all([...numbers.map((each) => link.write('aaa1', Buffer.from(each, 'hex'))), link.close()]);
    expect(lamp.received).toEqual(numbers);
    expect(lamp.connected).toBe(false);
    expect(air.adapter.counts.mostQueued).toBe(2);
    await expect(link.write('aaa1', BYTE)).rejects.toThrow('The Bluetooth connection was closed.');
  });

  test('says why it was lost, and ends when noble never settles a refused write', async () => {
    const { air, radio, skip } = await radioRig();
    const lamp = await addLamp(air, 1);
    const first = await radio.connect(lamp.address);
    lamp.inRange = false;
    const end = await new Promise<LinkEnd>((resolve) => first.onClose(resolve));
    expect(end).toEqual({ reason: 'lost', message: 'The device went out of range or lost power.' });

    lamp.inRange = true;
    const second = await radio.connect(lamp.address);
    const refused = expect(second.write('aaa3', BYTE, { withResponse: true })).rejects.toThrow('stopped answering');
    await skip(3000, { hanging: 'write' });
    await refused;
    await eventually(() => expect(lamp.connected).toBe(false));
  });

  test('that stalls does not hold up the others, and is dropped', async () => {
    const { air, radio, skip } = await radioRig();
    const [stalled, healthy] = await addLamps(air, 2);
    const [stuck, link] = await Promise.all([radio.connect(stalled!.address), radio.connect(healthy!.address)]);
    stalled!.stalled = true;
    const writes = Promise.allSettled(Array.from({ length: 20 }, () => stuck.write('aaa1', BYTE)));
    for (let count = 0; count < 30; count++) await link.write('aaa1', BYTE);
    await link.flush();
    expect(healthy!.received).toHaveLength(30);

    await skip(3000, { hanging: 'write' });
    expect((await writes).filter(({ status }) => status === 'rejected')).toHaveLength(18);
    expect([stuck.open, link.open]).toEqual([false, true]);
  });

  test('is released when idle, unless it is held', async () => {
    const { air, radio, skip } = await radioRig({ idleSeconds: 20 });
    const [idle, held] = await addLamps(air, 2);
    const link = await radio.connect(idle!.address);
    await radio.connect(held!.address, { hold: true });
    await skip(20_000);
    expect(await new Promise((resolve) => link.onClose(resolve))).toMatchObject({ reason: 'released' });
    await eventually(() => expect([idle!.connected, held!.connected]).toEqual([false, true]));
  });
});

describe('connecting', () => {
  test('an absent device is never tried, so it delays nobody', async () => {
    const { air, radio, searchInVain } = await radioRig();
    const lamp = await addLamp(air, 1);
    const absent = radio.connect('72:16:03:99:99:99').catch((error) => error);
    await radio.connect(lamp.address);
    await searchInVain();
    expect(await absent).toMatchObject({ code: 'not-found', message: expect.stringContaining('hearth scan') });
    expect(air.adapter.counts.connects).toBe(1);
  });

  test('a connect that never completes is cancelled, and the next ones work', async () => {
    const { air, radio, skip } = await radioRig();
    const [silent, lamp] = await addLamps(air, 2);
    silent!.controller.connectable = false;
    const stuck = radio.connect(silent!.address).catch((error) => error);
    await eventually(() => expect(air.adapter.counts.connects).toBe(1));
    const { hostPid } = air;
    const next = radio.connect(lamp!.address);
    await skip(6000, { hanging: 'connect' });
    expect(await stuck).toMatchObject({ code: 'unreachable' });
    await next;

    silent!.controller.connectable = true;
    expect((await radio.connect(silent!.address)).open).toBe(true);
    expect(air.hostPid).toBe(hostPid);
    expect(air.adapter.counts.overlappingConnects).toBe(0);
  });

  test.each([
    ['the cap', { maxLinks: 5 }, Infinity, []],
    ['an adapter that allows fewer', { maxLinks: 10 }, 5, [expect.stringContaining('allows only 5 connections')]],
  ])('seven devices all get their turn under %s', async (_name, options, adapterLimit, logged) => {
    const { air, radio, log } = await radioRig(options);
    air.adapter.maxLinks = adapterLimit;
    const lamps = await addLamps(air, 7);
    await Promise.all(lamps.map(async ({ address }) => (await radio.connect(address)).write('aaa1', BYTE)));
    await eventually(() => expect(lamps.map(({ received }) => received.length)).toEqual([1, 1, 1, 1, 1, 1, 1]));
    expect(air.adapter.counts).toMatchObject({ mostLinks: 5, overlappingConnects: 0 });
    expect(log.lines).toEqual(logged);
  });

  test('waiters are served in order, even by a link that is never idle, but never by a held one', async () => {
    const { air, radio, skip } = await radioRig({ maxLinks: 1 });
    const [busy, first, second] = await addLamps(air, 3);
    const link = await radio.connect(busy!.address);
    const animate = async () => {
      while (link.open) await link.write('aaa1', BYTE).catch(() => undefined);
    };
    const animating = animate();
    await radio.find(({ address }) => address === second!.address);
    const held = radio.connect(first!.address, { hold: true });
    const refused = radio.connect(second!.address).catch((error) => error);
    await Promise.all([animating, held]);
    await skip(20_000);
    expect(await refused).toMatchObject({ code: 'conflict', message: expect.stringContaining('bluetooth.maxLinks') });
    expect((await held).open).toBe(true);
  });
});

describe('scanning', () => {
  test('resumes after a connect, reports only what a device says now, and stops with the last listener', async () => {
    const { air, radio } = await radioRig();
    air.adapter.refusesRedundantStop = true;
    const [lamp, beacon] = await addLamps(air, 2);
    beacon!.advertise({ name: 'Beacon', serviceData: [{ uuid: '1827', data: Buffer.of(1) }] });
    let latest: string[] = [];
    const stop = radio.listen(({ name, serviceData }) => {
      if (name === 'Beacon') latest = serviceData.map(({ uuid, data }) => `${uuid}=${data.toString('hex')}`);
    });
    await eventually(() => expect(latest).toEqual(['1827=01']));
    await radio.connect(lamp!.address);
    beacon!.advertise({ name: 'Beacon', serviceData: [{ uuid: '1828', data: Buffer.of(2) }] });
    await eventually(() => expect(latest).toEqual(['1828=02']));
    stop();
    await eventually(() => expect(air.adapter.scanning).toBe(false));
  });

  test('starts again when another program has stopped it', async () => {
    const { air, radio, skip } = await radioRig();
    const found = radio.find(() => true);
    await skip(0, { scanning: true });
    air.adapter.reset();
    await addLamp(air, 1);
    await skip(3000);
    expect(await found).toMatchObject({ name: 'Lamp 1', rssi: -60 });
  });

  test('a controller that has gone deaf is replaced', async () => {
    const { air, radio, skip } = await radioRig();
    await addLamp(air, 1);
    await radio.find(() => true);
    await skip(0, { scanning: false });
    const { hostPid } = air;
    air.adapter.deaf = true;
    const found = radio.find(() => true, { withinMs: 60_000 });
    await eventually(async () => {
      if (radio.usage.pid === hostPid) await skip(3000);
      expect(radio.usage.pid).not.toBe(hostPid);
    });
    expect(await found).toMatchObject({ name: 'Lamp 1' });
  });
});

describe('the radio process', () => {
  test('runs only while it is needed, on the chosen adapter', async () => {
    const { air, radio, skip } = await radioRig({ adapter: 1 });
    expect(radio.status.state).toBe('idle');
    await radio.ready();
    expect([...air.hosts.values()]).toEqual([{ pid: radio.usage.pid, deviceId: 1 }]);
    await skip(180_000);
    await eventually(() => expect([radio.status.state, air.hosts.size]).toEqual(['idle', 0]));
    await radio.ready();
    expect(air.hosts.size).toBe(1);
  });

  test('is replaced when it crashes, freezes, or a call hangs, with one warning', async () => {
    const { air, radio, log, skip, clock } = await radioRig();
    const lamp = await addLamp(air, 1);
    const faults = [
      async () => process.kill(air.hostPid!, 'SIGKILL'),
      async () => {
        await skip(0);
        process.kill(air.hostPid!, 'SIGSTOP');
        await skip(5000);
        await skip(5000, { hanging: 'ping' });
      },
      async () => {
        air.adapter.hung = true;
        const stop = radio.listen(() => undefined);
        await skip(5000, { hanging: 'scan' });
        stop();
      },
      // Another plugin resets the adapter, and our link is gone without a word.
      async () => {
        air.adapter.reset();
        await skip(30_000);
        await skip(3000, { hanging: 'read' });
        await skip(5000, { hanging: 'disconnect' });
      },
    ];
    const pids = new Set();
    for (const fault of faults) {
      const link = await radio.connect(lamp.address, { hold: true });
      pids.add(air.hostPid);
      await fault();
      await eventually(() => expect([link.open, radio.usage.links]).toEqual([false, 0]));
      // Linux needs 2 s to forget the dead link, so the successor has to wait.
      expect(radio.usage.pid).toBeUndefined();
      clock.skip(3000);
    }
    await (await radio.connect(lamp.address)).write('aaa1', BYTE);
    expect(pids.add(air.hostPid).size).toBe(5);
    expect(log.lines).toEqual(['warn: Restarting the Bluetooth process (SIGKILL).']);
    expect(adapterFindings(radio.health)).toMatchObject([
      { status: 'problem', message: expect.stringContaining('restarted 4 times') },
    ]);
    clock.skip(600_000);
    expect(adapterFindings(radio.health)).toEqual([]);
  });

  test('is replaced as soon as it sees another program reset the adapter, before a handle is reused', async () => {
    const { air, radio, log } = await radioRig();
    const link = await radio.connect((await addLamp(air, 1)).address);
    air.adapter.fromHost(Buffer.from('01030c00', 'hex'));
    await eventually(() => expect(link.open).toBe(false));
    expect(log.lines).toEqual(['warn: Restarting the Bluetooth process (another program reset the adapter).']);
  });

  test("gives a link its supervision timeout, whatever the kernel's is", async () => {
    const { air, radio } = await radioRig();
    air.adapter.imposedTimeoutMs = 420;
    await radio.connect((await addLamp(air, 1)).address);
    expect(air.adapter.supervisionTimeoutsMs).toEqual([2000]);
  });

  test('waits for an adapter that appears late, and survives its power cycle', async () => {
    const { air, radio, log, skip } = await radioRig();
    const lamp = await addLamp(air, 1);
    air.condition = 'absent';
    await expect(radio.connect(lamp.address)).rejects.toThrow('Bluetooth adapter');
    air.condition = 'up';
    await skip(30_000);
    const link = await eventually(() => radio.connect(lamp.address));

    air.condition = 'down';
    await eventually(() => expect(link.open).toBe(false));
    air.condition = 'up';
    await eventually(() => radio.connect(lamp.address));
    expect(log.lines).toEqual([
      'error: There is no Bluetooth adapter. Plug one in, or check "bluetooth.adapter"; in Docker, run the container with --network=host.',
      'info: Bluetooth is working again.',
      'error: The Bluetooth adapter is switched off. Run "sudo rfkill unblock bluetooth && sudo hciconfig hci0 up".',
      'info: Bluetooth is working again.',
    ]);
  });

  test('says once, and exactly, what the machine lacks', async () => {
    const cases = [
      ['no-bluetooth', {}, '--network=host'],
      ['forbidden', {}, `sudo setcap cap_net_raw+eip ${process.execPath}`],
      ['down', { adapter: 1 }, 'sudo hciconfig hci1 up'],
      ['not-installed', {}, "(Cannot find module '@stoprocent/bluetooth-hci-socket')"],
      ['up', { binding: 'dbus' }, 'systemctl start bluetooth'],
    ] as const;
    await Promise.all(
      cases.map(async ([condition, options, remedy]) => {
        const { air, radio, log } = await radioRig(options);
        air.condition = condition;
        await expect(radio.ready()).rejects.toThrow(remedy);
        if (condition !== 'forbidden') await expect(radio.check()).rejects.toThrow(remedy);
        expect(log.lines).toEqual([expect.stringContaining(remedy)]);
      }),
    );
  });

  test('frees its devices and leaves no timer when Hearth stops', async () => {
    const { air, radio, scope, clock } = await radioRig();
    const lamp = await addLamp(air, 1);
    await radio.connect(lamp.address);
    const searching = radio.connect('72:16:03:99:99:99').catch((error) => error);
    await scope.close();
    expect(await searching).toMatchObject({ code: 'stopped' });
    await eventually(() => expect([lamp.connected, air.hosts.size, clock.pendingTimers]).toEqual([false, 0, 0]));
  });
});
