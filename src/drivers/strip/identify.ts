import { HearthError } from '../../support/errors.ts';
import type { StripSettings } from './settings.ts';
import type { Characteristic, Identifier, Link } from '../../transports/bluetooth/radio.ts';
import {
  type Family,
  FAMILY_DEFAULTS,
  type Model,
  modelNamed,
  MODELS,
  modelTitled,
  SECOND_BLEDOM,
  titleOf,
} from './models.ts';

/** Some Triones units give a characteristic the UUID that others give its service. */
const WRITE_UUIDS: Record<Family, string[]> = {
  triones: ['ffd9', 'ffe9', 'ffd5', 'ffe5'],
  elk: ['fff3'],
  melk: ['fff3'],
  'led-lamp': ['ffe1'],
};
const STATUS_UUIDS = ['ffd4', 'ffe4', 'ffd0', 'ffe0'];

/** How to talk to one strip. */
export interface Profile {
  family: Family;
  model: Model;
  write: { uuid: string; withResponse: boolean };
  /** The characteristic that notifies its state. Only Triones has one, and not every unit. */
  status?: string;
}

/** An advertisement offers only the name, and a service that few other devices advertise. */
export const identifyStrip: Identifier = ({ name, serviceUuids }) => {
  const family = modelNamed(name)?.family ?? (serviceUuids.includes('ffd5') ? 'triones' : undefined);
  return family && { kind: 'strip', description: `LED strip (${titleOf(FAMILY_DEFAULTS[family])})` };
};

/** The characteristics decide, and the name only breaks ties: `LEDBLE` names two protocols. */
export function profileOf(
  { address, name, characteristics }: Pick<Link, 'address' | 'name' | 'characteristics'>,
  settings: Pick<StripSettings, 'family' | 'model'>,
): Profile {
  const find = (uuids: string[], property: RegExp): Characteristic | undefined =>
    characteristics.find(({ uuid, properties }) => uuids.includes(uuid) && property.test(properties.join()));
  const likely = [settings.family, modelNamed(name)?.family, ...(Object.keys(WRITE_UUIDS) as Family[])];
  const offered = likely.find((each) => each && find(WRITE_UUIDS[each], /write/));
  const write = offered && find(WRITE_UUIDS[offered], /write/);
  if (!write) {
    throw new HearthError(
      'unsupported',
      `${address} is not a Triones, ELK, MELK or LED LAMP strip; check the address.`,
    );
  }

  const family = settings.family ?? offered;
  const ofFamily = MODELS.filter((each) => each.family === family);
  const named = modelNamed(name, ofFamily) ?? FAMILY_DEFAULTS[family];
  const isSecond = named.name === SECOND_BLEDOM.of && write.handle === SECOND_BLEDOM.handle;
  const model = modelTitled(settings.model) ?? (isSecond ? modelNamed(SECOND_BLEDOM.name) : undefined) ?? named;
  return {
    family,
    model,
    write: { uuid: write.uuid, withResponse: !write.properties.includes('writeWithoutResponse') },
    status: family === 'triones' ? find(STATUS_UUIDS, /notify/)?.uuid : undefined,
  };
}
