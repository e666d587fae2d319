import { startWrite } from '../devices/answered-write.ts';
import type { Device } from '../devices/device.ts';
import { type DesiredState, isEmpty, without } from '../devices/state.ts';
import { messageOf } from '../support/errors.ts';
import type { Mirror } from './mirror.ts';
import type { Attributes, Channel } from './plan.ts';

type Handler = (request: Attributes) => Promise<void> | void;

export interface HandlersOptions {
  device: Device;
  shown: Channel['shown'];
  /** Resolves when a cluster shows the device's state, or after a short while. */
  untilInSync: (cluster: string) => Promise<void>;
  /** A command has ended, well or badly. */
  onDone: () => void;
}

/** Carries out what controllers ask of one endpoint. */
export class Handlers implements Channel {
  readonly shown: Channel['shown'];
  private readonly options: HandlersOptions;
  private readonly running = new Map<Promise<unknown>, string>();

  constructor(options: HandlersOptions) {
    this.options = options;
    this.shown = options.shown;
  }

  get busy(): boolean {
    return this.running.size > 0;
  }

  /** Homebridge's handlers for a cluster. */
  of(cluster: string, mirror: Mirror): Record<string, Handler> {
    const { commands = {}, writes = {}, read } = mirror.plan;
    const handlers: Record<string, Handler> = {};
    for (const [name, command] of Object.entries(commands)) {
      handlers[name] = (request) => this.run(cluster, mirror, () => command(request as never, this));
    }
    for (const [attribute, desire] of Object.entries(writes)) {
      handlers[`${attribute}Change`] = ({ [attribute]: value }) => {
        if (mirror.echoes.take(attribute, value)) return;
        const isNews = typeof value === 'number' && read?.(this.options.device.expected, {})[attribute] !== value;
        // The controller has been told Success already, so all that a failure can do is to put the truth back.
        this.run(cluster, mirror, () => this.send(isNews ? desire(value) : {})).catch(() => undefined);
      };
    }
    return handlers;
  }

  async send(desired: DesiredState): Promise<void> {
    if (!isEmpty(desired)) await startWrite(this.options.device, without(desired), { source: 'matter' }).answer();
  }

  async afterCommandsOf(cluster: string): Promise<void> {
    const others = [...this.running].filter(([, each]) => each === cluster).map(([work]) => work);
    if (others.length === 0) return;
    await Promise.allSettled(others);
    await this.options.untilInSync(cluster);
  }

  private async run(cluster: string, mirror: Mirror, command: () => Promise<void> | void): Promise<void> {
    const work = new Promise<void>((resolve) => resolve(command()));
    this.running.set(work, cluster);
    try {
      await work;
    } catch (error) {
      // Homebridge logs what is thrown with its stack, and the model has already logged the reason.
      const failure = new Error(messageOf(error));
      failure.stack = failure.message;
      throw failure;
    } finally {
      this.running.delete(work);
      mirror.forget();
      this.options.onDone();
    }
  }
}
