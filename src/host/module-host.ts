import type { Dispatch, Method } from '../control/method.ts';
import { withDeadline } from '../support/deadline.ts';
import { codeOf, HearthError, messageOf } from '../support/errors.ts';
import type { Finding } from '../support/finding.ts';
import { STORAGE_RETRY_MS } from '../support/storage.ts';
import { withStack } from '../support/unexpected.ts';
import type { CoreContext, Module, ModuleContext, Started } from './module.ts';

const CHECK_WITHIN_MS = 20_000;

/** Starts each module once, when it is needed, and routes control calls to it. A failure leaves the others running. */
export class ModuleHost {
  private readonly modules: Map<string, Module>;
  private readonly shared: CoreContext;
  private readonly coreMethods: Record<string, Method>;
  private readonly started = new Map<string, Promise<Started>>();
  private readonly failures = new Map<string, string>();

  constructor(
    modules: readonly (Module & { name: string })[],
    shared: CoreContext,
    coreMethods: Record<string, Method>,
  ) {
    this.modules = new Map(modules.filter(({ load }) => load).map((module) => [module.name, module]));
    this.shared = shared;
    this.coreMethods = coreMethods;
  }

  get running(): string[] {
    return [...this.started.keys()].filter((name) => !this.modules.get(name)?.always);
  }

  startWanted(): void {
    for (const [name, { driver, wanted, always }] of this.modules) {
      const hasDevices = driver !== undefined && this.shared.registry.ofDriver(driver).length > 0;
      if (always || hasDevices || wanted?.(this.shared)) this.keepStarting(name);
    }
  }

  /** A module that failed is tried again by the next caller, who may have fixed the cause. */
  readonly use = (name: string): Promise<Started> => {
    const started = this.started.get(name) ?? this.start(name);
    this.started.set(name, started);
    return started;
  };

  readonly dispatch: Dispatch = async (name, params, call) => {
    const [prefix = ''] = name.split('.');
    const { methods = {} } = this.modules.has(prefix) ? await this.use(prefix) : { methods: this.coreMethods };
    const method = Object.entries<Method>(methods).find(([key]) => key === name)?.[1];
    if (!method) throw new HearthError('not-found', 'Hearth has no such method; restart Homebridge if you updated it.');
    return method.invoke(params, call);
  };

  async check(): Promise<Finding[]> {
    const { clock } = this.shared.scope;
    const problem = (name: string, message: string): Finding => {
      const check = this.modules.get(name)?.title ?? name;
      return { check, status: 'problem', message, remedy: 'Fix that, then restart Homebridge.' };
    };
    const checks = [...this.started].map(([name, started]) =>
      withDeadline({ clock, ms: CHECK_WITHIN_MS, message: 'The check did not finish.' }, async () => {
        return (await (await started).check?.()) ?? [];
      }).catch((error: unknown) => [problem(name, messageOf(error))]),
    );
    const failed = [...this.failures].map(([name, message]) => problem(name, message));
    const notLoaded = [...this.modules].flatMap(([name, { title, unused }]): Finding[] =>
      unused && !this.started.has(name) && !this.failures.has(name)
        ? [{ check: title, status: 'ok', message: unused }]
        : [],
    );
    return [...(await Promise.all(checks)).flat(), ...failed, ...notLoaded];
  }

  private keepStarting(name: string): void {
    // `start` has logged the failure.
    this.use(name).catch((error: unknown) => {
      if (codeOf(error) === 'storage') this.shared.scope.after(STORAGE_RETRY_MS, () => this.keepStarting(name));
    });
  }

  private async start(name: string): Promise<Started> {
    const { title = name, load, driver } = this.modules.get(name) ?? {};
    if (!load) throw new HearthError('internal', `${title} is not a module that can be loaded.`);
    const scope = this.shared.scope.child(title);
    try {
      const { start } = await load();
      scope.signal.throwIfAborted();
      const use = this.use as ModuleContext['use'];
      const started = await start({ ...this.shared, scope, use, dispatch: this.dispatch });
      this.failures.delete(name);
      return started;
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
