import type { Module } from '../host/module.ts';
import type { MoveApi } from './api.ts';
import { moverOf, prepareMove } from './before-publish.ts';

export const move: Module<{ api: MoveApi }> = {
  title: 'Moving in',
  // Before HomeKit, which must find the devices of the taken accessories known.
  order: 90,
  wanted({ api }) {
    const mover = moverOf(api);
    return !!mover && (mover.pending.length > 0 || mover.moved.moves.some(({ importing }) => importing));
  },
  prepare: prepareMove,
  cli: { order: 70, load: () => import('./cli.ts') },
  load: () => import('./start.ts'),
};
