import type { Dispatch, Method } from '../control/method.ts';
import { withDeadline } from '../support/deadline.ts';
import { codeOf, HearthError, messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { STORAGE_RETRY_MS } from '../support/storage.ts';
import { withStack } from '../support/unexpected.ts';
import type { Part, PartContext } from './module.ts';
import type { Parts, PartTable } from '../modules.ts';

const CHECK_WITHIN_MS = 20_000;

/** Starts each part once, when it is needed, and routes control calls to it. */
export class PartHost {
  private readonly table: PartTable;
  private readonly shared: Omit<PartContext, 'use' | 'dispatch'>;
  private readonly coreMethods: Record<string, Method>;
  private readonly started = new Map<keyof Parts, Promise<Part>>();
  private readonly failures = new Map<keyof Parts, string>();

  constructor(table: PartTable, shared: Omit<PartContext, 'use' | 'dispatch'>, coreMethods: Record<string, Method>) {
    this.table = table;
    this.shared = shared;
    this.coreMethods = coreMethods;
  }

  get running(): string[] {
    return [...this.started.keys()];
  }

  startWanted(): void {
    for (const name of Object.keys(this.table) as (keyof Parts)[]) {
      const { driver, wanted } = this.table[name];
      const hasDevices = driver !== undefined && this.shared.registry.ofDriver(driver).length > 0;
      if (hasDevices || wanted?.(this.shared)) this.keepStarting(name);
    }
  }

  /** A part that failed is tried again by the next caller, who may have mended the cause. */
  readonly use = <Name extends keyof Parts>(name: Name): Promise<Parts[Name]> => {
    const part = this.started.get(name) ?? this.start(name);
    this.started.set(name, part);
    return part as Promise<Parts[Name]>;
  };

  readonly dispatch: Dispatch = async (name, params, call) => {
    const [prefix = ''] = name.split('.');
    const { methods = {} } = Object.hasOwn(this.table, prefix)
      ? await this.use(prefix as keyof Parts)
      : { methods: this.coreMethods };
    const method = Object.entries<Method>(methods).find(([key]) => key === name)?.[1];
    if (!method) throw new HearthError('not-found', 'Hearth has no such method; restart Homebridge if you updated it.');
    return method.invoke(params, call);
  };

  async check(): Promise<Finding[]> {
    const { clock } = this.shared.scope;
    const problem = (name: keyof Parts, message: string): Finding => {
      return {
        check: this.table[name].title,
        status: 'problem',
        message,
        remedy: 'Mend that, then restart Homebridge.',
      };
    };
    const checks = [...this.started].map(([name, part]) =>
      withDeadline({ clock, ms: CHECK_WITHIN_MS, message: 'The check did not finish.' }, async () => {
        return (await (await part).check?.()) ?? [];
      }).catch((error: unknown) => [problem(name, messageOf(error))]),
    );
    const failed = [...this.failures].map(([name, message]) => problem(name, message));
    const resting = (Object.keys(this.table) as (keyof Parts)[]).flatMap((name): Finding[] => {
      const { title, unused } = this.table[name];
      return unused && !this.started.has(name) && !this.failures.has(name)
        ? [{ check: title, status: 'ok', message: unused }]
        : [];
    });
    return [...(await Promise.all(checks)).flat(), ...failed, ...resting];
  }

  private keepStarting(name: keyof Parts): void {
    // `start` has logged the failure.
    this.use(name).catch((error: unknown) => {
      if (codeOf(error) === 'storage') this.shared.scope.after(STORAGE_RETRY_MS, () => this.keepStarting(name));
    });
  }

  private async start(name: keyof Parts): Promise<Part> {
    const { title, load, driver } = this.table[name];
    const scope = this.shared.scope.child(title);
    try {
      const { start } = await load();
      scope.signal.throwIfAborted();
      const part = await start({ ...this.shared, scope, use: this.use, dispatch: this.dispatch });
      this.failures.delete(name);
      return part;
    } catch (error) {
      const message = `${title} could not start: ${messageOf(error)}`;
      if (!scope.closed && this.failures.get(name) !== message) {
        scope.log.error(error instanceof HearthError ? message : withStack(message, error));
      }
      this.failures.set(name, message);
      this.started.delete(name);
      for (const device of this.shared.registry.ofDriver(driver ?? '')) {
        device.markUnavailable(message, { quiet: true });
      }
      await scope.close();
      throw new HearthError(error instanceof HearthError ? error.code : 'internal', message, { cause: error });
    }
  }
}
