import { SimulatedLightSwitch, SimulatedPlug } from '../simulators/wemo/switches.ts';
import { AccessPoint } from '../simulators/wemo/tools/access-point.ts';
import { addAdministration } from '../simulators/wemo/tools/administration.ts';
import { appArchive } from '../simulators/wemo/tools/app-database.ts';
import { RulesStore } from '../simulators/wemo/tools/rules-store.ts';
import type { Exhibit } from './exhibit.ts';

const SUNSET = -3;

/** A switch that still holds the rules of Belkin's app, and a plug that waits to be set up. */
export async function start(): Promise<Exhibit> {
  const garden = await new SimulatedLightSwitch({ name: 'Garden lights', serial: '221517K1300D01' }).start();
  const DeviceID = garden.udn;
  const archive = appArchive([
    { name: 'Weekday evenings', rows: [2, 3, 4, 5, 6].map((DayID) => ({ DeviceID, DayID })) },
    {
      name: 'Weekend dusk',
      rows: [{ DeviceID, DayID: 9, StartTime: SUNSET, OnModeOffset: -900, RuleDuration: 0, EndTime: 82_800 }],
    },
    {
      name: 'Auto-off',
      type: 'Countdown Rule',
      enabled: false,
      rows: [{ DeviceID, DayID: -1, CountdownTime: 1800, RuleDuration: 0, EndTime: -1 }],
    },
  ]);
  addAdministration(garden, { rules: new RulesStore(garden, archive), homeKitCode: '012-34-567' });

  const boxed = await new SimulatedPlug({ name: 'Wemo Mini' }).start();
  new AccessPoint(boxed, {
    networks: [{ ssid: 'Home (password hearthdemo)', password: 'hearthdemo' }, { ssid: 'Guest' }],
  });

  return {
    async furnish({ control }) {
      await control.call('wemo.add', { address: garden.address });
    },
    commands: ['wemo rules "Garden lights"', 'wemo explain "Garden lights"', `wemo setup --address ${boxed.address}`],
    async stop() {
      await Promise.all([garden.stop(), boxed.stop()]);
    },
  };
}
