import { WriteError } from '../../../devices/write-error.ts';
import type { Family, FamilyContext } from '../family.ts';
import { Attributes } from './attributes.ts';

/** By `Mode`. */
const STATUSES = [
  'needs a refill',
  'needs its carafe',
  'needs water',
  'ready',
  'brewing',
  'brewed',
  'cleaning',
  'soaking',
  'failed: the carafe was removed',
];
const READY = 3;
const BREWING = 4;

export function coffeeMaker({ link }: FamilyContext): Family {
  const attributes = new Attributes(link, ['Mode']);
  return {
    evented: ['Mode'],
    deviceSpecs: () => [{ kind: 'coffee', capabilities: { power: true } }],
    read: attributes.read,
    hear: attributes.hear,
    stateOf: ({ Mode }) => (Mode === undefined ? {} : { on: Mode === BREWING, status: STATUSES[Mode] ?? 'unknown' }),

    async write({ on }, { sender, refresh, device }) {
      const { Mode } = await refresh();
      if (on === undefined || on === (Mode === BREWING)) return {};
      if (!on) {
        const message = `${device.name} cannot be stopped remotely; use its own button.`;
        throw new WriteError('refused', message, { code: 'unsupported' });
      }
      if (Mode !== undefined && Mode < READY) throw new WriteError('refused', `${device.name} ${STATUSES[Mode]}.`);
      return attributes.write({ Mode: BREWING }, sender);
    },
  };
}
