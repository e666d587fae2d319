import type { ModuleContext, Started } from '../host/module.ts';
import { Zone } from '../rules/zone.ts';
import { historyMethods } from './api.ts';
import { EveGraphs } from './eve/graphs.ts';
import { History } from './history.ts';

export interface StartedHistory extends Started {
  history: History;
}

export async function start(context: ModuleContext): Promise<StartedHistory> {
  const { scope, storage, registry, activity, config, api, accessories } = context;
  const history = await History.open({ scope, storage, registry, activity, zone: new Zone(config.location.timeZone) });
  await new EveGraphs(history, api, () => accessories.all()).sync();
  return { history, methods: historyMethods(history, config.energy), check: () => history.check() };
}
