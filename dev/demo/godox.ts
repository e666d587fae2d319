import { GodoxStudio } from '../simulators/godox/studio.ts';
import type { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import type { Exhibit } from './exhibit.ts';

const PROVISIONED = 'A4:C1:38:00:00:01';
const WAITING = 'A4:C1:38:00:00:02';

/** A TL60 that is in use, and an SL200IIIBi that waits to be provisioned. */
export async function start(air: VirtualRadio): Promise<Exhibit> {
  const studio = new GodoxStudio(air);
  await studio.add({ address: PROVISIONED, radioId: 0x01 });
  await studio.add({ address: WAITING, radioId: 0x3f, kelvin: [2800, 6500] });
  return {
    async furnish({ control }) {
      const { id } = await control.call('godox.provision', { address: PROVISIONED, name: 'Studio tube' });
      await control.call('devices.set', { device: id, state: { brightness: 60, kelvin: 4300 } });
    },
    commands: [`provision ${WAITING} --name "Key light"`, 'set "Studio tube" --fx candle --speed 50'],
    stop: () => studio.stop(),
  };
}
