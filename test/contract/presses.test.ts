import { describe, expect, test } from '@jest/globals';
import type { Answer } from '../../dev/simulators/wemo/host.ts';
import { NO_RESPONSE, withCallers } from './callers.ts';
import { garageDoor, momentaryMaker } from './wemo-subjects.ts';

// On a gate or a door, a second press stops or reverses it.

describe.each<Answer>(['silence', 'drop', { status: 500 }])('a momentary Maker that answers with %j', (answer) => {
  test('is pressed once from Home', async () => {
    const rig = withCallers(await momentaryMaker.start());
    rig.loseAnswers(1, answer);
    expect(await rig.fromHome({ on: true })).toBe(NO_RESPONSE);
    await rig.pass(90_000);
    expect(rig.maker.pulses).toBe(1);
  });

  test.each([1, Infinity])('%d times is pressed once by a rule, which says that it is unconfirmed', async (count) => {
    const rig = withCallers(await momentaryMaker.start());
    rig.loseAnswers(count, answer);
    rig.maker.faults.loseEvents = false;
    await rig.fromRule({ on: true });
    await rig.pass(120_000);
    expect([rig.maker.pulses, await rig.outcome()]).toEqual([1, 'unconfirmed']);
    expect(rig.summaries()).toContainEqual(expect.stringMatching(/^unconfirmed/));
    expect(rig.home.log.lines.length).toBeLessThanOrEqual(6);
  });
});

test('a door command that waits behind a slow one is not started after Home has shown that it failed', async () => {
  const rig = withCallers(await garageDoor.start());
  const { maker, home } = rig;
  maker.faults.intercept = async (_request, normally) => {
    const answer = await normally();
    // Each command is three requests: identity, state and press. It counts as silent meanwhile, so that the clock moves on.
    maker.unanswered++;
    await new Promise<void>((resolve) => home.clock.after(1600, resolve));
    return answer;
  };
  const first = rig.startFromHome({ doorTarget: 'closed' });
  await rig.pass(300);
  const second = await rig.fromHome({ doorTarget: 'open' });
  expect([await first, second, maker.pulses]).toEqual([0, NO_RESPONSE, 1]);
  await rig.pass(30_000);
  expect(maker.pulses).toBe(1);
});
