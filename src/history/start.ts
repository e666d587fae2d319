import type { ModuleContext, Started } from '../host/module.ts';
import { Zone } from '../rules/zone.ts';
import { historyMethods } from './api.ts';
import { History } from './history.ts';

export interface StartedHistory extends Started {
  history: History;
}

export async function start({ scope, storage, registry, activity, config }: ModuleContext): Promise<StartedHistory> {
  const history = await History.open({ scope, storage, registry, activity, zone: new Zone(config.location.timeZone) });
  return { history, methods: historyMethods(history, config.energy), check: () => history.check() };
}
