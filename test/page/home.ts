import type { Browser } from 'playwright-core';
import { Bridge } from '../../dev/harness/bridge.ts';
import { launchBrowser } from '../../dev/harness/browser.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { HomebridgeUi } from '../../dev/harness/ui.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { GodoxStudio } from '../../dev/simulators/godox/studio.ts';
import { VirtualRadio } from '../../dev/simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../../dev/simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../../dev/simulators/strips/simulated-strip.ts';
import { SimulatedHeater, SimulatedMaker } from '../../dev/simulators/wemo/appliances.ts';
import { SimulatedLink } from '../../dev/simulators/wemo/link.ts';
import { SimulatedDimmer, SimulatedInsight, SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { AccessPoint } from '../../dev/simulators/wemo/tools/access-point.ts';
import { addAdministration } from '../../dev/simulators/wemo/tools/administration.ts';
import { appArchive } from '../../dev/simulators/wemo/tools/app-database.ts';
import { RulesStore } from '../../dev/simulators/wemo/tools/rules-store.ts';

export const MARKUP = '<img src=x onerror=alert(1)> & "co"';

/** Homebridge, its UI, a browser and a few simulated devices, some of them waiting to be added. */
export async function startHome(stops: (() => unknown)[]) {
  const air = await VirtualRadio.start();
  const studio = new GodoxStudio(air);
  const wemos = {
    lamp: new SimulatedPlug({ name: 'Lamp' }),
    porch: new SimulatedPlug({ name: 'Porch' }),
    dimmer: new SimulatedDimmer({ name: 'Dimmer' }),
    washer: new SimulatedInsight({ name: 'Washer' }),
    oddlyNamed: new SimulatedPlug({ name: MARKUP }),
    heater: new SimulatedHeater({ name: 'Heater' }),
    garage: new SimulatedMaker({ name: 'Garage' }),
    link: new SimulatedLink({ name: 'Hall Link' }),
  };
  wemos.link.pair('Bulb', { color: true });
  const [spare, boxed] = [new SimulatedPlug({ name: 'Spare' }), new SimulatedPlug({ name: 'Wemo Mini' })];
  const everyWemo = [...Object.values(wemos), spare, boxed];
  stops.push(
    () => air.stop(),
    () => studio.stop(),
    ...everyWemo.map((wemo) => () => wemo.stop()),
  );
  await Promise.all(everyWemo.map((wemo) => wemo.start()));
  const archive = appArchive([{ name: 'From the app', rows: [{ DeviceID: wemos.porch.udn, DayID: 2 }] }]);
  addAdministration(wemos.porch, { rules: new RulesStore(wemos.porch, archive), homeKitCode: '012-34-567' });
  addAdministration(wemos.washer);
  addAdministration(spare);
  new AccessPoint(boxed, { networks: [{ ssid: 'Home', password: 'correct horse' }] });
  const desk = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22' });
  const waiting = {
    spare,
    boxed,
    light: await studio.add({ address: 'A4:C1:38:00:00:01' }),
    strip: await SimulatedStrip.add(air, { address: 'BE:FF:20:00:33:44', kind: 'elk' }),
    speaker: await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' }),
  };

  const bridge = await Bridge.start({
    env: air.env,
    config: {
      location: { latitude: 51.5, longitude: -0.12, timeZone: 'UTC' },
      wemo: { hosts: Object.values(wemos).map(({ address }) => address), makers: [{ id: 'Garage', garageDoor: true }] },
      strips: [{ name: 'Desk', address: desk.address }],
      mqtt: { password: 'hunter2' },
      remote: { enabled: true, host: '127.0.0.1', port: await freePort() },
    },
  });
  stops.push(() => bridge.dispose());
  const ui = await HomebridgeUi.start(bridge);
  stops.push(() => ui.stop());
  const browser: Browser = await launchBrowser();
  stops.push(() => browser.close());
  await eventually(async () => {
    const responding = (await bridge.control.call('devices.list', {})).filter(({ available }) => available);
    if (responding.length < 9) throw new Error(`Only ${responding.length} devices respond.`);
  });
  return { ...wemos, desk, studio, waiting, bridge, control: bridge.control, ui, browser };
}
