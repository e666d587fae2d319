import * as z from 'zod';
import { actionSchema } from '../../devices/actions.ts';
import { BackgroundSaver } from '../../support/background-saver.ts';
import { withDeadline } from '../../support/deadline.ts';
import type { Scope } from '../../support/scope.ts';
import type { Storage } from '../../support/storage.ts';
import type { VersionedFile } from '../../support/versioned-file.ts';
import { ruleAction } from '../action-schema.ts';
import { deviceRef } from '../fields.ts';
import { DAY_MS, MINUTE_MS } from '../zone.ts';

const PROMPTLY_MS = 100;
/** The longest that a device waits for the record of its end. A busy bridge or an SD card can take a second to save. */
const AHEAD_MS = 2000;
/** For what is only nice to know after a power cut. A clean shutdown saves it too. */
const EVENTUALLY_MS = 30 * MINUTE_MS;

const ofRule = z.object({ rule: z.string() });
const chain = z.array(z.string()).optional();
const countdowns = z.array(
  ofRule.extend({ slot: z.string(), since: z.number(), active: z.boolean().optional(), chain }),
);

/** A scene may hold a device with no state, which a rule's own action may not. */
const emptySet = z.strictObject({ type: z.literal('set'), fadeSeconds: z.number().optional() });
const pendingAction = z.union([actionSchema, emptySet]);

/** Instants are ms since 1970. */
const runStateSchema = z.object({
  covered: z.array(z.tuple([z.number(), z.number()])),
  timers: countdowns,
  triggers: countdowns,
  owed: z.array(
    ofRule.extend({ target: deviceRef, action: pendingAction, at: z.number(), staleAt: z.number(), chain }),
  ),
  ends: z
    .array(
      ofRule.extend({
        name: z.string(),
        target: deviceRef,
        action: z.union([ruleAction, emptySet]),
        kind: z.enum(['planned', 'timed', 'held']),
        at: z.number().optional(),
        released: z.boolean().optional(),
      }),
    )
    .default([]),
  last: z.array(
    ofRule.extend({
      at: z.number(),
      outcome: z.enum(['done', 'waiting', 'skipped', 'failed', 'unconfirmed']),
      message: z.string().optional(),
    }),
  ),
});
export type RunState = z.infer<typeof runStateSchema>;

/** What the engine needs to pick up where it stopped. The file is written when something happens, never periodically. */
export class RunStateFile {
  readonly loaded: RunState = { covered: [], timers: [], triggers: [], owed: [], ends: [], last: [] };
  /** Whether the disk turned down the latest `saveNow`. */
  refused = false;
  private readonly scope: Scope;
  private readonly file: VersionedFile<RunState>;
  private readonly saver: BackgroundSaver;
  private readonly snapshot: () => RunState;
  private gathering?: Promise<void>;

  constructor(scope: Scope, storage: Storage, snapshot: () => RunState) {
    this.scope = scope;
    this.file = storage.file({ name: 'rules-state', schema: runStateSchema });
    this.snapshot = snapshot;
    this.saver = new BackgroundSaver(scope, () => this.file.save(snapshot()));
    const { source, data } = this.file.loadOrLog();
    if (data) this.loaded = data;
    if (source !== 'lost') return;
    // With no record of what has fired, catching up could repeat it.
    this.loaded.covered = [[scope.clock.now() - DAY_MS, scope.clock.now()]];
  }

  /** Never rejects: a failure is left to the saver, which reports it once and tries again. */
  readonly saveNow = async (): Promise<void> => {
    try {
      await this.file.save(this.snapshot());
      this.refused = false;
    } catch {
      this.refused = true;
      this.saveSoon();
    }
  };

  /** For before a command. The devices of one firing share a save, and wait for it no longer than `AHEAD_MS`. */
  readonly saveAhead = (): Promise<void> => {
    const { clock, signal } = this.scope;
    this.gathering ??= Promise.resolve().then(() => {
      this.gathering = undefined;
      const deadline = { clock, signal, ms: AHEAD_MS, message: 'The disk is slow.' };
      return withDeadline(deadline, this.saveNow).catch(() => undefined);
    });
    return this.gathering;
  };

  saveSoon(promptly = true): void {
    this.saver.saveWithin(promptly ? PROMPTLY_MS : EVENTUALLY_MS);
  }
}
