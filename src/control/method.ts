import type * as z from 'zod';
import type { Cause } from '../devices/cause.ts';
import type { Clock } from '../support/clock.ts';
import { HearthError } from '../support/errors.ts';
import { explain, firstIssue } from '../support/forgiving.ts';

export interface Call<Update = never> {
  /** Who is asking; pass it on to the devices. */
  cause: Cause;
  /** Aborted when the caller cancels or goes away. */
  signal: AbortSignal;
  /** Sends progress, or one item of a stream, ahead of the result. */
  update: (update: Update) => void;
}

export interface Method<Params = never, Result = unknown, Update = unknown> {
  invoke: (params: unknown, call: Call<Update>) => Promise<Result>;
  /** Never set: it lets the compiler check the schema against the declared parameters. */
  accepts?: (params: Params) => void;
}

export type UpdateOf<Spec> = Spec extends { update: infer Update } ? Update : never;

/** The implementation of an API, which is declared as `{ 'module.verb': { params, result, update? } }`. */
export type Methods<Api> = {
  [Name in keyof Api]: Api[Name] extends { params: infer Params; result: infer Result }
    ? Method<Params, Result, UpdateOf<Api[Name]>>
    : never;
};

export type NoParams = Record<string, never>;

/** Parameters come from another process, so each method checks its own. */
export function method<Schema extends z.ZodType, Result, Update = never>(
  schema: Schema,
  run: (params: z.output<Schema>, call: Call<Update>) => Result | Promise<Result>,
): Method<z.input<Schema>, Result, Update> {
  return {
    async invoke(params, call) {
      const parsed = schema.safeParse(params, { error: explain });
      if (!parsed.success) throw new HearthError('invalid', firstIssue(parsed.error));
      return run(parsed.data, call);
    },
  };
}

/** The body of a streaming method: keeps a subscription until the caller leaves. */
export function untilCancelled({ signal }: Pick<Call, 'signal'>, unsubscribe: () => void): Promise<null> {
  return new Promise((resolve) => {
    const end = (): void => {
      unsubscribe();
      resolve(null);
    };
    if (signal.aborted) end();
    else signal.addEventListener('abort', end, { once: true });
  });
}

/** A caller that leaves sooner than this has sent its command without meaning to wait, as shell scripts do. */
const SEND_AND_LEAVE_MS = 1000;

/** The deadline of a command: it aborts when the caller has waited for the answer and given up. */
export function whenGivenUp({ signal }: Pick<Call, 'signal'>, clock: Clock): AbortSignal {
  const controller = new AbortController();
  const askedAt = clock.monotonic();
  signal.addEventListener('abort', () => clock.monotonic() - askedAt >= SEND_AND_LEAVE_MS && controller.abort());
  return controller.signal;
}

/** Runs a method by name. The socket server and the web remote both end here. */
export type Dispatch = (name: string, params: unknown, call: Call<unknown>) => Promise<unknown>;
