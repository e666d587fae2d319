import type { API } from 'homebridge';
import type { BeforePublish, Launch } from '../host/module.ts';
import { recordIn } from '../support/loose-values.ts';
import { Mover } from './mover.ts';
import { TakeOver } from './take-over.ts';

const movers = new WeakMap<API, Mover>();

/** Undefined until Hearth has started. */
export function moverOf(api: API): Mover | undefined {
  return movers.get(api);
}

export function prepareMove(api: API, { accessories: cache, scope, block, modules }: Launch): BeforePublish {
  const plugins = modules.flatMap(({ formerPlugins = [] }) => formerPlugins);
  const takeOver = new TakeOver({ api, cache, plugins, log: scope.log, block: recordIn(block) });
  scope.run(() => takeOver.beforeRestoring());
  api.on('didFinishLaunching', () => scope.run(() => takeOver.afterRestoring()));

  const furnish: BeforePublish = ({ registry }) => {
    moverOf(api)?.furnish(registry);
    return undefined;
  };
  furnish.amendBlock = (typed, storage) => {
    const mover = new Mover({ takeOver, plugins, cache, storage, scope });
    movers.set(api, mover);
    return mover.settle(recordIn(typed));
  };
  return furnish;
}
