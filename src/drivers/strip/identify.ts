import { HearthError } from '../../support/errors.ts';
import type { Characteristic, Identifier, Link } from '../../transports/bluetooth/radio.ts';
import { forFirmware, LIKE_A3, productModel, productOf } from './lednetwf.ts';
import type { Family, Model } from './model.ts';
import { FAMILY_DEFAULTS, modelNamed, MODELS, modelTitled, SECOND_BLEDOM } from './models.ts';
import { PROTOCOLS } from './protocols.ts';
import { STRIP_FAMILIES, type StripSettings } from './settings.ts';

/** The names that choose a family whose characteristic says nothing. */
const NAMES: [RegExp, Family][] = [
  [/^LEDnetWF/i, 'lednetwf'],
  [/^SP110E/i, 'sp110e'],
  [/^(LEDDMX-(0[013]-|[\da-f]{6})|XROCKER)/i, 'leddmx'],
  [/^(LEDBLE|LED-|LED LAMP|JACKYLED)/i, 'led-lamp'],
];
/** Relatives that take other frames. The SP107E's "off" would rename an SP110E. */
const RELATIVES = /^(IOTBT|SP\d{3}E|LEDDMX(-\d\d)?)/i;
const SMALLEST_MTU = 23;

/** How to talk to one strip. */
export interface Profile {
  family: Family;
  model: Model;
  write: { uuid: string; withResponse: boolean; readable: boolean };
  /** The characteristic that notifies its state, if its family and this unit have one. */
  status?: string;
}

type Heard = Pick<Link, 'name' | 'manufacturerData'>;

function familyNamed(name = ''): Family | undefined {
  return NAMES.find(([pattern]) => pattern.test(name.trim()))?.[1];
}

/** What the device is, if it is a known relative that Hearth cannot drive. */
function unsupported({ name = '', manufacturerData }: Heard): string | undefined {
  const family = familyNamed(name);
  if (family !== 'lednetwf') return family ? undefined : RELATIVES.exec(name.trim())?.[0];
  const product = productOf(name, manufacturerData);
  return productModel(product) ? undefined : `LEDnetWF, product ${product ?? 'unknown'}`;
}

/** An advertisement offers only the name, and a service that few other devices advertise. */
export const identifyStrip: Identifier = (advertisement) => {
  const { name, serviceUuids } = advertisement;
  const relative = unsupported(advertisement);
  if (relative !== undefined) return { kind: 'strip', description: `LED strip (${relative}: not supported)` };
  const family =
    modelNamed(name)?.family ?? familyNamed(name) ?? (serviceUuids.includes('ffd5') ? 'triones' : undefined);
  return family && { kind: 'strip', description: `LED strip (${PROTOCOLS[family].title})` };
};

/**
 * A characteristic that only one protocol uses decides, and otherwise the name: `LEDBLE` names two protocols. `known`
 * is the model found before, for a link whose name did not arrive. Throws rather than guess.
 */
export function profileOf(
  link: Heard & Pick<Link, 'address' | 'characteristics'> & Partial<Pick<Link, 'mtu'>>,
  settings: Pick<StripSettings, 'family' | 'model'>,
  known?: Model,
): Profile {
  const { name, manufacturerData, characteristics, mtu } = link;
  const find = (uuids: string[] = [], property: RegExp): Characteristic | undefined =>
    characteristics.find(({ uuid, properties }) => uuids.includes(uuid) && property.test(properties.join()));
  const chosen =
    modelTitled(settings.model) ??
    (name === undefined && (settings.family ?? known?.family) === known?.family ? known : undefined);
  const relative = (settings.family ?? chosen) ? undefined : unsupported(link);
  const unmistakable = STRIP_FAMILIES.filter((each) => !PROTOCOLS[each].needsName);
  const likely = [settings.family, modelNamed(name)?.family, familyNamed(name), ...unmistakable, chosen?.family];
  if (chosen && PROTOCOLS[chosen.family].needsName) likely.splice(1, 0, chosen.family);
  const offered = likely.find((each) => each && find(PROTOCOLS[each].writeUuids, /write/));
  const write = offered && find(PROTOCOLS[offered].writeUuids, /write/);
  if (!write || relative !== undefined) throw refusal(link, relative);

  const family = settings.family ?? offered;
  const model = chosen ?? modelOf(link, family, write);
  if (!model) throw refusal(link, `LEDnetWF, product ${productOf(name, manufacturerData) ?? 'unknown'}`);
  const { status, prefersResponse, wrap } = PROTOCOLS[family];
  // Only a write with response can be longer than the MTU.
  const needsResponse = prefersResponse ?? (wrap !== undefined && mtu === SMALLEST_MTU);
  const { uuid, properties } = write;
  const withResponse = !properties.includes('writeWithoutResponse') || (needsResponse && properties.includes('write'));
  return {
    family,
    model: model.family === 'lednetwf' ? forFirmware(model, manufacturerData) : model,
    write: { uuid, withResponse, readable: properties.includes('read') },
    status: find(status?.uuids, /notify/)?.uuid,
  };
}

function modelOf({ name, manufacturerData }: Heard, family: Family, write: Characteristic): Model | undefined {
  if (family === 'lednetwf') return productModel(productOf(name, manufacturerData));
  const ofFamily = MODELS.filter((each) => each.family === family);
  const named = modelNamed(name, ofFamily) ?? FAMILY_DEFAULTS[family];
  const isSecond = named.name === SECOND_BLEDOM.of && write.handle === SECOND_BLEDOM.handle;
  return isSecond ? modelNamed(SECOND_BLEDOM.name) : named;
}

function refusal({ address, name, manufacturerData }: Heard & { address: string }, relative?: string): HearthError {
  const what = relative === undefined ? 'is not a strip that Hearth knows' : `is an unsupported kind (${relative})`;
  const force = LIKE_A3.includes(productOf(name, manufacturerData) ?? '')
    ? 'It may work with "model" (--model) set to LEDnetWF-A3.'
    : relative === undefined && 'If you know its protocol, set "family" (--family).';
  const report = `To ask for support, send Hearth's maintainers the output of "hearth inspect ${address}".`;
  return new HearthError(
    'unsupported',
    [`${address} ${what}, so nothing was sent.`, force, report].filter(Boolean).join(' '),
  );
}
