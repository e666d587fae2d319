import { describe, expect, test } from '@jest/globals';
import { NO_RESPONSE, withCallers } from './callers.ts';
import type { Subject } from './subject.ts';

/** Longer than the pauses before the first several retries, and than any driver takes to find a device again. */
const AFTERWARDS_MS = 40_000;

/** What holds for every driver: a command happens once, in time, or not at all, and whoever asked is told which. */
export function describeContract(subject: Subject) {
  const { desired = { on: true }, opposite = { on: false }, unsafe = false, faults } = subject;
  const start = async () => withCallers(await subject.start());
  const testWith = (fault: Subject['faults'][number]) => (faults.includes(fault) ? test : test.skip);
  type Started = Awaited<ReturnType<typeof start>>;

  /** Home gets an early answer for a slow device, whose failure then shows in Activity alone. */
  async function failFromHome(rig: Started, word = /^(failed|unconfirmed)/) {
    const status = await rig.fromHome(desired);
    if (!rig.device.descriptor.slow) expect(status).toBe(NO_RESPONSE);
    if (!rig.accessory) await rig.until(() => rig.summaries().some((summary) => word.test(summary)));
  }

  describe(`${subject.name}, from Home`, () => {
    test('well: the command is carried out once', async () => {
      const rig = await start();
      expect(await rig.fromHome(desired)).toBe(0);
      await rig.pass(AFTERWARDS_MS);
      expect([rig.obeyed(), rig.asked()]).toEqual([true, 1]);
    });

    test('absent: the command fails as unreachable, and is not carried out when the device is back', async () => {
      const rig = await start();
      await rig.leave();
      await failFromHome(rig);
      await expect(rig.finish(rig.device.set(desired, { source: 'cli' }))).rejects.toMatchObject({
        code: 'unreachable',
        delivery: 'not-sent',
      });
      await rig.comeBack();
      await rig.until(() => rig.device.available);
      await rig.pass(AFTERWARDS_MS);
      expect(rig.asked()).toBe(0);

      expect(await rig.fromHome(desired)).toBe(0);
      await rig.until(rig.obeyed);
    });

    testWith('loseAnswers')(`answer lost: it is ${unsafe ? 'unconfirmed, and not' : 'safely'} sent again`, async () => {
      const rig = await start();
      await rig.loseAnswers!(1);
      if (unsafe) await failFromHome(rig, /^unconfirmed/);
      else expect(await rig.fromHome(desired)).toBe(0);
      await rig.pass(AFTERWARDS_MS);
      expect(rig.obeyed()).toBe(true);
      expect(rig.asked()).toBeLessThanOrEqual(unsafe ? 1 : 2);
    });

    testWith('stall')('slow: nothing is sent once the failure has been reported', async () => {
      const rig = await start();
      const recover = rig.stall!();
      await failFromHome(rig);
      const asked = rig.asked();
      await recover();
      await rig.pass(AFTERWARDS_MS);
      expect(rig.asked()).toBe(asked);
    });

    testWith('refuse')('refused: it fails, and is not sent again', async () => {
      const rig = await start();
      await rig.refuse!();
      await failFromHome(rig, /^failed/);
      await rig.pass(AFTERWARDS_MS);
      expect(rig.obeyed()).toBe(false);
      expect(rig.asked()).toBeLessThanOrEqual(1);
    });
  });

  describe(`${subject.name}, from a rule`, () => {
    test('absent and back again: the action waits, and is then carried out once', async () => {
      const rig = await start();
      await rig.leave();
      expect(await rig.fromRule(desired)).toBe('waiting');
      await rig.pass(25_000);
      await rig.comeBack();
      await rig.until(async () => (await rig.outcome()) !== 'waiting');
      await rig.pass(AFTERWARDS_MS);
      expect([await rig.outcome(), rig.obeyed(), rig.asked()]).toEqual(['done', true, 1]);
    });

    test.each(['Home', 'the command line'])('overruled meanwhile from %s: the action is dropped', async (from) => {
      const rig = await start();
      await rig.leave();
      expect(await rig.fromRule(desired)).toBe('waiting');
      if (from === 'Home') expect(await rig.fromHome(opposite)).toBe(NO_RESPONSE);
      else await rig.finish(rig.device.set(opposite, { source: 'cli' }).catch(() => undefined));
      await rig.comeBack();
      await rig.until(() => rig.device.available);
      await rig.pass(AFTERWARDS_MS);
      expect([await rig.outcome(), rig.asked()]).toEqual(['skipped', 0]);
    });

    testWith('loseAnswers')(`answer lost: the outcome is ${unsafe ? 'unconfirmed' : 'done'}`, async () => {
      const rig = await start();
      await rig.loseAnswers!(1);
      await rig.fromRule(desired);
      await rig.pass(AFTERWARDS_MS);
      expect([await rig.outcome(), rig.obeyed()]).toEqual([unsafe ? 'unconfirmed' : 'done', true]);
      expect(rig.asked()).toBeLessThanOrEqual(unsafe ? 1 : 2);
      expect(rig.summaries().some((summary) => summary.startsWith('unconfirmed'))).toBe(unsafe);
    });

    testWith('loseAnswers')('every answer lost: retries and log lines are few', async () => {
      const rig = await start();
      const logged = rig.home.log.lines.length;
      await rig.loseAnswers!(Infinity);
      await rig.fromRule(desired);
      await rig.pass(120_000);
      expect(rig.asked()).toBeLessThanOrEqual(unsafe ? 1 : 24);
      expect(rig.home.log.lines.length - logged).toBeLessThanOrEqual(6);
    });

    testWith('stall')('slow: the action is carried out later, unless an unsafe one may have been', async () => {
      const rig = await start();
      const recover = rig.stall!();
      const first = await rig.fromRule(desired);
      const mayHaveActed = unsafe && rig.asked() > 0;
      expect(first).toBe(mayHaveActed ? 'unconfirmed' : 'waiting');
      await recover();
      await rig.until(async () => (await rig.outcome()) !== 'waiting');
      await rig.pass(AFTERWARDS_MS);
      expect(await rig.outcome()).toBe(mayHaveActed ? 'unconfirmed' : 'done');
      expect(mayHaveActed || rig.obeyed()).toBe(true);
      if (unsafe) expect(rig.asked()).toBe(1);
    });

    testWith('refuse')('refused: the outcome is failed, and it is not sent again', async () => {
      const rig = await start();
      await rig.refuse!();
      expect(await rig.fromRule(desired)).toBe('failed');
      await rig.pass(AFTERWARDS_MS);
      expect(rig.asked()).toBeLessThanOrEqual(1);
    });
  });
}
