import { SimulatedProxy } from '../simulators/esphome/simulated-proxy.ts';
import type { VirtualRadio } from '../simulators/radio/virtual-radio.ts';
import { SimulatedSpeaker } from '../simulators/speakers/simulated-speaker.ts';
import { SimulatedStrip } from '../simulators/strips/simulated-strip.ts';
import type { Exhibit } from './exhibit.ts';

/** Two strips and a speaker, a proxy that is nearest to one of them, and two more strips that are waiting to be adopted. */
export async function start(air: VirtualRadio): Promise<Exhibit> {
  const desk = await SimulatedStrip.add(air, { address: '72:16:03:00:11:22', name: 'QHM-1122' });
  const shelf = await SimulatedStrip.add(air, { address: 'BE:FF:20:00:33:44', kind: 'elk' });
  const spare = await SimulatedStrip.add(air, { address: 'BE:27:5F:00:55:66', kind: 'melk' });
  const attic = await SimulatedStrip.add(air, { address: '08:65:F0:11:22:33', kind: 'lednetwf', firmware: 0x2d });
  const speaker = await SimulatedSpeaker.add(air, { address: 'C0:28:8D:00:11:22' });
  desk.state = { ...desk.state, on: true, rgb: [204, 68, 0] };
  const key = Buffer.alloc(32, 'demo').toString('base64');
  const proxy = await SimulatedProxy.start(air, { name: 'Landing Proxy', key, hears: { [shelf.address]: -42 } });
  return {
    env: air.env,
    stop: () => proxy.stop(),
    config: {
      bluetooth: { proxies: [proxy.config] },
      strips: [
        { name: 'Desk Strip', address: desk.address },
        { name: 'Shelf Strip', address: shelf.address },
      ],
      speakers: [{ name: 'Bathroom Speaker', address: speaker.address }],
    },
    commands: [
      'set "Shelf Strip" --color teal --brightness 60',
      'effect "Desk Strip" "Shelf Strip" --mode rainbow',
      'on "Bathroom Speaker"',
      'scan --seconds 2',
      'proxies',
      `inspect ${attic.address}`,
      `adopt ${spare.address} --name "Stair Strip"`,
    ],
  };
}
