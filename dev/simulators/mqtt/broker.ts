import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { Aedes } from 'aedes';

export interface BrokerOptions {
  /** Default: any free one. */
  port?: number;
  login?: { username: string; password: string };
}

/** A real MQTT broker (Aedes) in this process, on loopback, with faults that can be switched on and off. */
export class Broker {
  /** Refuses subscriptions, as a broker with access rules does. */
  denySubscriptions = false;
  /** How many TCP connections it has accepted. */
  connections = 0;
  port: number;
  private readonly login: BrokerOptions['login'];
  private readonly sockets = new Set<Socket>();
  private running?: { aedes: Aedes; server: Server };

  constructor({ port = 0, login }: BrokerOptions = {}) {
    this.port = port;
    this.login = login;
  }

  static async start(options?: BrokerOptions): Promise<Broker> {
    const broker = new Broker(options);
    await broker.start();
    return broker;
  }

  get url(): string {
    return `mqtt://127.0.0.1:${this.port}`;
  }

  /** After `stop` it comes back on the same port, without its retained messages. */
  async start(): Promise<void> {
    if (this.running) return;
    const { login } = this;
    const aedes = await Aedes.createBroker({
      authenticate: (_client, username, password, done) =>
        done(null, !login || (username === login.username && password?.toString() === login.password)),
      authorizeSubscribe: (_client, subscription, done) => done(null, this.denySubscriptions ? null : subscription),
    });
    // Aedes drops a retained message as a duplicate when a later, unretained one has overtaken it on the way out.
    aedes.on('client', (client) => Object.assign(client, { duplicates: new Proxy({}, { get: () => 0 }) }));
    const server = createServer({ noDelay: true }, (socket) => {
      this.connections++;
      this.sockets.add(socket.on('close', () => this.sockets.delete(socket)));
      aedes.handle(socket);
    });
    this.running = { aedes, server };
    await once(server.listen(this.port, '127.0.0.1'), 'listening');
    this.port = (server.address() as AddressInfo).port;
  }

  async stop(): Promise<void> {
    if (!this.running) return;
    const { aedes, server } = this.running;
    this.running = undefined;
    const closed = once(server.close(), 'close');
    this.dropClients();
    await Promise.all([closed, new Promise<void>((resolve) => aedes.close(resolve))]);
  }

  /** Cuts every connection, and goes on listening. */
  dropClients(): void {
    for (const socket of this.sockets) socket.destroy();
  }

  /** Keeps the present connections open but reads no more from them, as a hung broker does. */
  hang(): void {
    for (const socket of this.sockets) socket.removeAllListeners('readable').pause();
  }
}
