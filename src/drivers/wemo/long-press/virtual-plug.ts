import { KeyedQueue } from '../../../support/keyed-queue.ts';
import type { Scope } from '../../../support/scope.ts';
import { Announcer } from './announcer.ts';
import type { Choices } from './choices.ts';
import { servePlug } from './plug-server.ts';

export interface Listener {
  /** The switch's current address: the only way to tell which switch a press came from. */
  host: () => string;
  onPress: () => void;
}

/** The plug that the switches' long-press rules toggle. It is on the network only while a switch needs it. */
export class VirtualPlug {
  private readonly scope: Scope;
  private readonly choices: Choices;
  private readonly listeners = new Map<string, Listener>();
  private readonly queue = new KeyedQueue();
  private running?: { scope: Scope; announcer: Announcer; port: number };

  constructor(scope: Scope, choices: Choices) {
    this.scope = scope;
    this.choices = choices;
  }

  get port(): number | undefined {
    return this.running?.port;
  }

  listen(id: string, listener: Listener): Promise<void> {
    return this.queue.run('plug', async () => {
      this.listeners.set(id, listener);
      this.running ??= await this.open();
      await this.running.announcer.announce();
    });
  }

  ignore(id: string): Promise<void> {
    return this.queue.run('plug', async () => {
      this.listeners.delete(id);
      if (this.listeners.size > 0) return;
      await this.running?.scope.close();
      this.running = undefined;
    });
  }

  private async open(): Promise<NonNullable<VirtualPlug['running']>> {
    const scope = this.scope.child();
    const { udn, port: lastPort } = this.choices.plug;
    const hosts = (): string[] => [...this.listeners.values()].map(({ host }) => host());
    try {
      const port = await servePlug(scope, {
        udn,
        port: lastPort,
        admits: (host) => hosts().includes(host),
        onPress: (from) => [...this.listeners.values()].find(({ host }) => host() === from)?.onPress(),
      });
      const announcer = await Announcer.start(scope, { udn, httpPort: port, hosts });
      await this.choices.keepPort(port);
      return { scope, announcer, port };
    } catch (error) {
      await scope.close();
      throw error;
    }
  }
}
