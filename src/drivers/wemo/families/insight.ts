import * as z from 'zod';
import type { Fields } from '../../../transports/upnp/xml.ts';
import type { Family, FamilyContext, Values } from '../family.ts';
import { binaryStateOf, flag, insistOn, numberOf, within } from '../values.ts';
import { MILLIWATT_MINUTES_PER_KWH } from './appliance-facts.ts';
import { setBinaryState } from './switch.ts';

/** Far beyond what the relay can carry, so a reading above these is noise. */
const MAX_MILLIWATTS = 10_000_000;
const MAX_ENERGY_TODAY = 240 * MILLIWATT_MINUTES_PER_KWH;

const STALE_SHARE = 0.99;

/** In milliwatt-minutes: Hearth's running total, and the device's figure for the day when that total last grew. */
const tallySchema = z.object({ total: z.number().min(0), today: z.number().min(0) });
export type EnergyTally = z.infer<typeof tallySchema>;

/**
 * `state|last change|on for|on today|on in all|period|disputed|mW|mW·min today|mW·min in all|standby threshold`.
 * `BinaryState` is bare or has the first ten.
 */
export function parseInsightParams(text: string | undefined): Values {
  const fields = text?.split('|').map(numberOf) ?? [];
  if (fields.length < 10) return { state: binaryStateOf(text) };
  return {
    state: binaryStateOf(text),
    secondsToday: within(fields[3], 0, Infinity),
    milliwatts: within(fields[7], 0, MAX_MILLIWATTS),
    today: within(fields[8], 0, MAX_ENERGY_TODAY),
  };
}

/** The device's total may cover only two weeks, and its day ends by its own clock, so Hearth adds up increases. */
export function addUp(tally: EnergyTally | undefined, today: number): EnergyTally {
  if (!tally) return { total: today, today };
  if (today >= tally.today) return { total: tally.total + today - tally.today, today };
  // A drop means a new day or a reboot, with the count restarted from zero. A slight drop is only a stale reading.
  return today > tally.today * STALE_SHARE ? tally : { total: tally.total + today, today };
}

const hear = ({ InsightParams, BinaryState }: Fields): Values => parseInsightParams(InsightParams ?? BinaryState);

const kwh = (energy: number | undefined): number | undefined =>
  energy === undefined ? undefined : Number((energy / MILLIWATT_MINUTES_PER_KWH).toFixed(4));

export function insight({ id, link, registry }: FamilyContext): Family {
  let tally = tallySchema.safeParse(registry.tallyOf(id)).data;
  return {
    eventServices: ['insight'],
    // Only on and off: nothing says that each crossing of the standby threshold is an event.
    isEvented: (key, values, previous) => key === 'state' && flag(values.state) !== flag(previous.state),
    deviceSpecs: () => [{ kind: 'outlet', capabilities: { power: true, energy: true } }],
    hear,

    async read(signal) {
      return insistOn('state', hear(await link.call('insight', 'GetInsightParams', {}, { repeatable: true, signal })));
    },

    // Without a confirming read, a late event would look like a new day, and the whole day would count twice.
    needsConfirming: ({ state, today = Infinity }, { values, mayBeOld }) =>
      (mayBeOld && state !== undefined) || today < (values.today ?? 0),

    observe({ today }) {
      if (today === undefined) return;
      tally = addUp(tally, today);
      registry.tally(id, tally);
    },

    async write({ on, resetEnergy }, { sender, values, refresh }) {
      if (resetEnergy) {
        tally = { total: 0, today: (await refresh()).today ?? 0 };
        registry.tally(id, tally, { promptly: true });
      }
      if (on === undefined) return {};
      const reply = hear(await setBinaryState(link, on, sender));
      // The figures in this reply can be older than the last event.
      return { ...reply, today: (reply.today ?? 0) >= (tally?.today ?? values.today ?? 0) ? reply.today : undefined };
    },

    stateOf: ({ state, milliwatts, today, secondsToday }) => ({
      on: flag(state),
      inUse: state === undefined ? undefined : state === 1,
      // The last reading lingers after switching off.
      watts: state === 0 ? 0 : milliwatts && milliwatts / 1000,
      kwhToday: kwh(today),
      kwhTotal: kwh(tally?.total),
      onSecondsToday: secondsToday,
    }),
  };
}
