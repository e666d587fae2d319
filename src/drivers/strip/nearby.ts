import type { BluetoothBrand } from '../../bluetooth/brands.ts';
import { identifyStrip } from './identify.ts';

export const brand: BluetoothBrand = {
  kind: 'strip',
  identify: identifyStrip,
  // Strips are sold under more names than Hearth knows.
  isFallback: true,
  async adopt(cli, { address, name, test }) {
    if (!test) return cli.printAdded(await cli.client.call('strips.adopt', { address, name }));
    const onUpdate = ({ showing }: { showing: string }): void => cli.progress(`It should now be ${showing}.`);
    const result = await cli.client.call('strips.test', { address }, { onUpdate });
    cli.print(result, `It was driven as ${result.model}.`);
  },
};
