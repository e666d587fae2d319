import { expect, test } from '@jest/globals';
import { Bridge } from '../../dev/harness/bridge.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { SimulatedProxy } from '../../dev/simulators/esphome/simulated-proxy.ts';
import { GodoxStudio } from '../../dev/simulators/godox/studio.ts';
import { SimulatedSpeaker } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { diagnose } from '../../homebridge-ui/relay/diagnostics.ts';
import { startAir } from '../bluetooth/rig.ts';
import { afterThisTest } from '../support/home.ts';

const KEY = Buffer.alloc(32, 7).toString('base64');

test('a home without an adapter works a strip, a speaker and a Godox light through a proxy', async () => {
  const air = await startAir();
  air.condition = 'absent';
  const proxy = await SimulatedProxy.start(air, { name: 'hall', key: KEY });
  const locked = await SimulatedProxy.start(air, { key: KEY });
  const studio = new GodoxStudio(air);
  afterThisTest(() => Promise.all([proxy.stop(), locked.stop(), studio.stop()]));
  const strip = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
  const speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
  // A proxy always discovers every service.
  const light = await studio.add({ address: 'A4:C1:38:00:00:01', faults: { hangsOnFullDiscovery: false } });
  const bridge = await Bridge.start({
    env: air.env,
    config: {
      bluetooth: { proxies: [proxy.config, { host: locked.config.host }] },
      strips: [{ name: 'Strip', address: strip.address }],
      speakers: [{ name: 'Speaker', address: speaker.address }],
    },
  });
  afterThisTest(() => bridge.dispose());
  const { control } = bridge;

  await control.call('godox.provision', { address: light.address, name: 'Key' });
  expect(proxy.links.cacheClears).toBe(1);
  for (const on of [true, false]) {
    for (const device of ['Strip', 'Speaker', 'Key']) await control.call('devices.set', { device, state: { on } });
    await eventually(() => expect([strip.state.on, speaker.on, light.lamp.on]).toEqual([on, on, on]));
  }

  const findings = (await control.call('system.doctor', {})).filter(({ check }) => check.startsWith('Bluetooth'));
  expect(findings).toMatchObject([
    { status: 'ok', message: 'There is no adapter; the proxies are used.' },
    { status: 'ok', message: expect.stringMatching(/hall, ESPHome 2026.8.0.* of 3 connections/) },
    { status: 'problem', message: expect.stringContaining('needs an encryption key') },
  ]);
  const listed = await bridge.hearth('proxies');
  expect(listed.stdout).toMatch(/hall +ready +\d of 3 .*Strip \(-60 dBm\)/);
  expect((await bridge.hearth('proxies', 'test', locked.config.host, '--key', KEY)).stdout).toContain('can connect');

  const diagnostics = await diagnose(control, bridge.options.config);
  expect(diagnostics.settings).toMatchObject({ bluetooth: { proxies: [{ key: '(hidden)' }, {}] } });
  expect(JSON.stringify(diagnostics.exchanges)).toContain(`through ${proxy.config.host}`);
  expect(JSON.stringify(diagnostics)).not.toContain('BwcH');

  proxy.restorePower();
  await eventually(() => control.call('devices.set', { device: 'Strip', state: { on: true } }));
  await eventually(() => expect(strip.state.on).toBe(true));
  expect(bridge.log).not.toMatch(/no Bluetooth adapter|Unexpected|BwcH/);
}, 90_000);
