import * as z from 'zod';
import { method, type Methods } from '../control/method.ts';
import type { ModuleContext, Started } from '../host/module.ts';
import { HearthError, messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import type { MoveApi } from './api.ts';
import { moverOf } from './before-publish.ts';
import { doneView, isWorthShowing, type MoveView, pendingView } from './guide.ts';
import type { Move } from './moved-file.ts';
import type { Mover } from './mover.ts';
import { keysOf } from './settings.ts';

export function start(context: ModuleContext): Started {
  const mover = moverOf(context.api);
  if (!mover) throw new HearthError('internal', "Homebridge's files could not be examined; see the log.");
  const unfinished = mover.moved.moves.filter(({ importing }) => importing);
  for (const move of unfinished) context.scope.run(() => importData(context, mover, move));

  const methods: Methods<MoveApi> = {
    'move.status': method(z.object({}), () => viewsOf(mover)),
    'move.fillIn': method(z.object({ block: z.record(z.string(), z.unknown()) }), ({ block }) => mover.fillIn(block)),
  };
  return { methods, check: () => viewsOf(mover).map(findingOf) };
}

function viewsOf(mover: Mover): MoveView[] {
  const { moves, settings } = mover.moved;
  return [
    ...mover.pending
      .filter(isWorthShowing)
      .map((holding) => pendingView(holding, mover.takeOver.survey, mover.belongingsOf(holding.plugin))),
    ...moves.map((move) => doneView(move, { hasBlock: mover.hasBlock(move.plugin), unsaved: keysOf(settings) })),
  ];
}

function findingOf({ state, summary, warnings }: MoveView): Finding {
  const check = 'Moving in';
  const remedy = 'Run "hearth move" for the steps.';
  if (state !== 'done') return { check, status: 'warning', message: summary, remedy };
  return warnings[0] ? { check, status: 'problem', message: warnings[0] } : { check, status: 'ok', message: summary };
}

/** Only after the take-over, since two programs would both fire a rule, and a light takes one connection. */
async function importData({ dispatch, scope }: ModuleContext, mover: Mover, move: Move): Promise<void> {
  const call = { cause: { source: 'startup' as const }, signal: scope.signal, update: (): void => undefined };
  move.failure = undefined;
  for (const { title, method: name, params, describe } of mover.belongingsOf(move.plugin).imports ?? []) {
    try {
      const lines = describe((await dispatch(name, params(), call)) as never);
      move.carried = [...new Set([...move.carried, ...lines])];
    } catch (error) {
      if (scope.closed) return;
      move.failure = `${title} could not be imported from ${move.plugin}: ${messageOf(error)}`;
      scope.log.error(move.failure);
    }
  }
  move.importing = move.failure !== undefined;
  mover.save();
}
