import type { BluetoothBrand } from '../../bluetooth/brands.ts';
import { identifySpeaker } from './protocol.ts';

export const brand: BluetoothBrand = {
  kind: 'speaker',
  identify: identifySpeaker,
  options: [{ name: 'host', value: 'address', description: 'for a speaker: the phone to play from' }],
  async adopt(cli, { address, name, test }, { host }) {
    if (!test) return cli.printAdded(await cli.client.call('speakers.adopt', { address, name, host }));
    const result = await cli.client.call('speakers.test', { address, host });
    cli.print(
      result,
      result.on ? 'The speaker is on.' : 'The speaker took the command, but did not say that it is on.',
    );
  },
};
