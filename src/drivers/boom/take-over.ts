import { tidyName } from '../../devices/preferences.ts';
import type { Block, FormerPlugin, OldAccessory } from '../../move/former-plugin.ts';
import { typeOf, uuidOf } from '../../move/old-accessory.ts';
import { addressDigits, parseBluetoothAddress } from '../../support/bluetooth-address.ts';
import { recordsIn, textIn } from '../../support/loose-values.ts';
import { SPEAKER } from './descriptor.ts';

// An accessory plugin, with one block for each speaker and one Switch. Homebridge makes the UUID from the block's
// `accessory` and its `uuid_base` or `name`.

const ALIAS = 'UEBoomSpeaker';

export const homebridgeUeboom: FormerPlugin = {
  name: 'homebridge-ueboom',
  alias: ALIAS,

  uncached(blocks, { speakers }) {
    // Someone who has copied a speaker into Hearth's block by hand has probably kept its name.
    const copied = recordsIn(speakers).map(({ name, address }) => ({ accessory: ALIAS, name, speaker: address }));
    return [...new Map([...copied, ...blocks].flatMap(accessoryOf).map((old) => [old.uuid, old])).values()];
  },

  arrivalOf({ name, context }) {
    const address = String(context.address);
    const id = `boom-${addressDigits(address)}`;
    const info = { ...SPEAKER.info, address, serial: address };
    return { id, descriptor: { ...SPEAKER, id, driver: 'boom', name: tidyName(name), info }, memory: context };
  },

  belongings: () => ({ carries: ["The name, and the speaker's and the phone's addresses."], leaves: [] }),

  rebuild({ platformAccessory, hap }, { name, uuid }) {
    const accessory = new platformAccessory(name, uuid, hap.Categories.SPEAKER);
    accessory.addService(new hap.Service.Switch(name));
    return accessory;
  },
};

function accessoryOf({ accessory, name, uuid_base: base, speaker, host }: Block): OldAccessory[] {
  const address = parseBluetoothAddress(textIn(speaker) ?? '');
  if (address === undefined || typeof name !== 'string' || name === '') return [];
  return [
    {
      uuid: uuidOf(`${String(accessory)}:${typeof base === 'string' && base !== '' ? base : name}`),
      name,
      context: { address, host: parseBluetoothAddress(textIn(host) ?? '') },
      services: [{ type: typeOf('Switch'), values: new Map() }],
    },
  ];
}
