import { setTimeout as delay } from 'node:timers/promises';
import { type Action, DAYS } from '../../src/rules/types.ts';
import type { Controller } from '../harness/controller.ts';
import type { Home } from './home.ts';
import type { CountedMaker } from './makers.ts';
import type { Tally } from './tally.ts';

/** A request that was on the wire when its failure was reported still arrives. */
const IN_FLIGHT_MS = 250;
/** Longer than a write may take, and than a rule's first pauses, so that a late or repeated press would show. */
const WATCH_AFTER_FAILURE_MS = 7000;
const RULE_DUE_IN_MS = 2000;
/** A rule that is still without an outcome by then is removed. */
const RULE_WITHIN_MS = 30_000;
const HOME_WITHIN_MS = 15_000;

interface Request {
  pulsesBefore: number;
  /** The presses that had come when its failure was reported. */
  pulsesAtFailure?: number;
  watchUntil: number;
  /** A rule that may still be stored. */
  rule?: { name: string; giveUpAt: number };
}

/** Asks one Maker for one press at a time, and counts: at most one for each request, and none after its failure. */
export class PressLedger {
  private readonly home: Home;
  private readonly tally: Tally;
  private readonly counted: CountedMaker;
  private request?: Request;
  private made = 0;
  /** The `aid.iid` that Home writes to. */
  private id = '';

  constructor(home: Home, tally: Tally, counted: CountedMaker) {
    this.home = home;
    this.tally = tally;
    this.counted = counted;
    const { maker } = counted;
    const { onPulse } = maker;
    maker.onPulse = () => {
      tally.note(`${maker.name} is pressed`);
      onPulse?.();
    };
  }

  async find(controller: Controller): Promise<void> {
    const { maker, isDoor } = this.counted;
    this.id = await controller.find(maker.name, isDoor ? 'TargetDoorState' : 'On');
  }

  /** Follows the open request, or makes the next. After a rejection the next step carries on. */
  async step(): Promise<void> {
    const { request } = this;
    if (request?.rule) return this.followRule(request, request.rule);
    if (request && performance.now() < request.watchUntil) return;
    this.audit();
    const next = (this.request = { pulsesBefore: this.counted.maker.pulses, watchUntil: 0 });
    await (this.counted.caller === 'Home' ? this.askFromHome(next) : this.askByRule(next));
  }

  /** Judges the open request. */
  audit(): void {
    const { request, tally } = this;
    const { maker, caller, isDoor } = this.counted;
    const presses = maker.pulses - (request?.pulsesBefore ?? 0);
    if (presses > (request ? 1 : 0)) tally.fail(`${maker.name} was pressed ${presses} times for one request.`);
    if (maker.pulses > (request?.pulsesAtFailure ?? Infinity)) {
      tally.fail(`${maker.name} was pressed after its command was reported as failed.`);
    }
    if (!request) return;
    // A door that is already on its way needs no press.
    if (caller === 'Home' && !isDoor && presses === 0 && request.pulsesAtFailure === undefined) {
      tally.fail(`${maker.name} was not pressed, and Home was told that it was.`);
    }
    const reported = request.pulsesAtFailure === undefined ? '' : ', not confirmed';
    tally.count(`Maker requests (${caller}) with ${presses === 1 ? 'one press' : `${presses} presses`}${reported}`);
  }

  private get isOpen(): boolean {
    return this.counted.maker.attributes.Sensor === 1;
  }

  private async askFromHome(request: Request): Promise<void> {
    const { maker, isDoor } = this.counted;
    const controller = await this.home.bridge.controller();
    const { pid } = this.home.bridge;
    const write = controller.write({ [this.id]: isDoor ? Number(this.isOpen) : true });
    const status = await Promise.race([write, delay(HOME_WITHIN_MS, NaN, { ref: false })]).catch(() => NaN);
    await controller.close();
    this.tally.note(`Home's request to ${maker.name} ended with status ${status}`);
    // Without an answer nothing has been reported, and the request stands until Homebridge is gone or has had its time.
    const giveUpAt = performance.now() + HOME_WITHIN_MS;
    const stands = (): boolean => this.home.bridge.running && this.home.bridge.pid === pid;
    while (Number.isNaN(status) && stands() && performance.now() < giveUpAt) await delay(50);
    if (status !== 0) await this.noteFailure(request);
  }

  private async askByRule(request: Request): Promise<void> {
    const { maker, isDoor } = this.counted;
    const name = `Press ${++this.made} of ${maker.name}`;
    const start = new Date(Date.now() + RULE_DUE_IN_MS).toISOString().slice(11, 19);
    const action: Action = isDoor ? { type: 'set', doorTarget: this.isOpen ? 'closed' : 'open' } : { type: 'on' };
    request.rule = { name, giveUpAt: performance.now() + RULE_WITHIN_MS };
    const targets = [{ name: maker.name }];
    await this.home.bridge.control.call('rules.save', {
      rule: { type: 'schedule', name, enabled: true, days: [...DAYS], targets, start, action },
    });
  }

  private async followRule(request: Request, { name, giveUpAt }: NonNullable<Request['rule']>): Promise<void> {
    const { control } = this.home.bridge;
    const view = (await control.call('rules.list', {})).rules.find(({ rule }) => rule.name === name);
    const outcome = view?.last?.outcome ?? 'waiting';
    const hasFailed = outcome !== 'waiting' && outcome !== 'done';
    if (hasFailed && request.pulsesAtFailure === undefined) await this.noteFailure(request);
    // The rule stays while it is watched, since removing it would also stop a retry that should not be there.
    if (view && performance.now() < (outcome === 'waiting' ? giveUpAt : request.watchUntil)) return;
    // An attempt that is under way as its rule goes may still arrive.
    if (view && outcome === 'waiting') request.watchUntil = performance.now() + WATCH_AFTER_FAILURE_MS;
    if (view) await control.call('rules.remove', { rule: name });
    request.rule = undefined;
  }

  private async noteFailure(request: Request): Promise<void> {
    // In steps, since this process may be starved, and the simulator needs several turns to read a request.
    for (let step = 0; step < 10; step++) await delay(IN_FLIGHT_MS / 10);
    request.pulsesAtFailure = this.counted.maker.pulses;
    request.watchUntil = performance.now() + WATCH_AFTER_FAILURE_MS;
  }
}
