import * as z from 'zod';
import { readConfig } from '../../src/config/read-config.ts';
import { configSchema } from '../../src/config/schema.ts';
import type { ControlClient } from '../../src/client/control-client.ts';
import { method, type Methods } from '../../src/control/method.ts';
import { sunToday } from '../../src/rules/almanac.ts';
import type { SunDay } from '../../src/rules/views.ts';
import type { Clock } from '../../src/support/clock.ts';
import { type Problem, readForgivingly } from '../../src/support/forgiving.ts';
import { recordIn } from '../../src/support/loose-values.ts';
import { type City, findCities } from './cities.ts';
import { diagnose } from './diagnostics.ts';
import { type GuidedMove, guidedMoves, type HomebridgePaths } from './moves.ts';

/** What the relay answers by itself, because Settings must work while the plugin is stopped. */
export interface PageApi {
  'page.cities': { params: { query: string }; result: City[] };
  /** `location` is that section of the config, as typed. Without usable coordinates there is no `today`. */
  'page.sun': { params: { location?: unknown }; result: { timeZone: string; today?: SunDay } };
  /** The values in the block that the plugin would ignore. */
  'page.checkConfig': { params: { block: unknown }; result: Problem[] };
  'page.diagnostics': { params: { block: unknown }; result: Record<string, unknown> };
  'page.moves': { params: { block: unknown }; result: GuidedMove[] };
}

export function pageMethods(plugin: ControlClient, clock: Clock, paths: HomebridgePaths): Methods<PageApi> {
  const withBlock = z.object({ block: z.unknown() });
  return {
    'page.cities': method(z.object({ query: z.string().max(200) }), ({ query }) => findCities(query)),
    'page.sun': method(z.object({ location: z.unknown().optional() }), (block) => {
      const place = readConfig(block).config.location;
      const located = place.latitude !== undefined && place.longitude !== undefined;
      return {
        timeZone: place.timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone,
        today: located ? sunToday(place, clock.now()) : undefined,
      };
    }),
    'page.checkConfig': method(withBlock, ({ block }) =>
      readForgivingly(configSchema, block).problems.filter(({ kind }) => kind === 'invalid'),
    ),
    'page.diagnostics': method(withBlock, ({ block }) => diagnose(plugin, block)),
    'page.moves': method(withBlock, ({ block }) => guidedMoves(plugin, paths, recordIn(block))),
  };
}
