import type { BluetoothBrand } from '../../bluetooth/brands.ts';
import { identifyStrip } from './identify.ts';
import type { Family } from './model.ts';
import { STRIP_FAMILIES } from './settings.ts';

export const brand: BluetoothBrand = {
  kind: 'strip',
  identify: identifyStrip,
  // Strips are sold under more names than Hearth knows.
  isFallback: true,
  options: [
    {
      name: 'family',
      value: 'protocol',
      description: `for a strip that is not recognised: ${STRIP_FAMILIES.join(', ')}`,
    },
    { name: 'model', value: 'model', description: 'for a strip: the model whose commands to use' },
  ],
  async adopt(cli, { address, name, test }, { family, model }) {
    // The plugin checks the family, and names the choices.
    const settings = { family: family?.trim().toLowerCase().replace(' ', '-') as Family | undefined, model };
    if (!test) return cli.printAdded(await cli.client.call('strips.adopt', { address, name, settings }));
    const onUpdate = ({ showing }: { showing: string }): void => cli.progress(`It should now be ${showing}.`);
    const result = await cli.client.call('strips.test', { address, settings }, { onUpdate });
    cli.print(result, `It was driven as ${result.model}.`);
  },
};
