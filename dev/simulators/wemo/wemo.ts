import { randomBytes } from 'node:crypto';
import { type Clock, systemClock } from '../../../src/support/clock.ts';
import { sleep } from '../../../src/support/deadline.ts';
import { envelope, openEnvelope } from '../../../src/transports/upnp/soap.ts';
import { type Fields, fieldsOf, toXml, type XmlValues } from '../../../src/transports/upnp/xml.ts';
import { type Answer, type Received, type Reply, SimulatedHost } from './host.ts';
import { type ActionHandler, INVALID_ACTION, type Signature, SimulatedService } from './services.ts';
import { propertySet, sendEvent, type Subscriber, Subscribers } from './subscribers.ts';

export interface WemoOptions {
  name?: string;
  serial?: string;
  /** By default a loopback address of its own, and port 49153. */
  host?: string;
  port?: number;
  /** The newer firmware line, which sends no initial event and grants 1801 s whatever is asked. */
  rtos?: boolean;
  descriptionPath?: string;
}

export interface Model {
  /** As in `urn:Belkin:device:<type>:1`. */
  type: string;
  /** As in `uuid:<prefix>-<serial>`. */
  prefix: string;
  udnSuffix?: string;
}

/** Each can be switched on and off at any time. Port hops, reboots and moves are methods. */
export interface Faults {
  /** Accepts connections and never answers. */
  silent?: boolean;
  /** Answers every SUBSCRIBE with 412. */
  refuseSubscriptions?: boolean;
  /** Answers every action with 400 and no envelope. */
  bareErrors?: boolean;
  noInitialEvent?: boolean;
  /** Accepts subscriptions, and sends nothing. */
  loseEvents?: boolean;
  /** Keeps its events until `releaseEvents`. */
  holdEvents?: boolean;
  replyDelayMs?: number;
  /** Sends each body as one chunk, and closes without the last chunk. */
  unfinishedChunks?: boolean;
  /** Names its answers as the action, without `Response`, like fauxmoESP. */
  bareReplyNames?: boolean;
  /** Closes the connection on `GetBinaryState`, like fauxmo with a switch that cannot know its state. */
  stateless?: boolean;
  /** Answers in its place; `normally` does what the device would have done. */
  intercept?: (request: LoggedRequest, normally: () => Promise<Answer>) => Answer | Promise<Answer>;
}

export interface LoggedRequest extends Received {
  action?: string;
  args: Fields;
}

const KEPT = 200;

/** What every Wemo has in common, spoken as real HTTP, SOAP and GENA. Families and tests add services and actions. */
export class SimulatedWemo extends SimulatedHost {
  name: string;
  readonly serial: string;
  readonly udn: string;
  readonly rtos: boolean;
  /** The elements of `setup.xml` besides the name and the services. */
  readonly fields: XmlValues;
  readonly descriptionPath: string;
  faults: Faults = {};
  /** What `replyDelayMs` is measured by. */
  clock: Clock = systemClock;
  /** The requests whose answers are being delayed. */
  readonly delayed = new Set<LoggedRequest>();
  /** The latest requests, oldest first. */
  readonly requests: LoggedRequest[] = [];
  onRequest?: (request: LoggedRequest) => void;
  eventsInFlight = 0;
  readonly subscribers = new Subscribers();
  private readonly services = new Map<string, SimulatedService>();
  private readonly paths = new Map<string, () => Reply>();
  private readonly held: (() => Promise<number>)[] = [];

  constructor({ type, prefix, udnSuffix = '' }: Model, options: WemoOptions = {}) {
    super(options.host, options.port);
    this.name = options.name ?? `Wemo ${type}`;
    this.serial = options.serial ?? `22${randomBytes(6).toString('hex').toUpperCase()}`;
    this.udn = `uuid:${prefix}-${this.serial}${udnSuffix}`;
    this.rtos = options.rtos ?? false;
    this.fields = {
      deviceType: `urn:Belkin:device:${type}:1`,
      manufacturer: 'Belkin International Inc.',
      modelName: prefix.split('-')[0],
      serialNumber: this.serial,
      UDN: this.udn,
      macAddress: this.serial.slice(-12).padStart(12, '0'),
      firmwareVersion: this.rtos ? 'WEMO_WW_4.00.20101902.PVT-RTOS-SIM' : 'WeMo_WW_2.00.11408.PVT-OWRT-SIM',
      rtos: this.rtos ? 1 : undefined,
    };
    this.descriptionPath = options.descriptionPath ?? '/setup.xml';
    this.addPath(this.descriptionPath, () => ({ body: this.describe() }));
    this.addAction('basicevent', 'GetFriendlyName', () => ({ FriendlyName: this.name }), { out: ['FriendlyName'] });
  }

  /** Its id in Hearth. */
  get id(): string {
    return `wemo-${this.serial.toUpperCase()}`;
  }

  /** Finds the service, or adds it to `setup.xml` with an SCPD. */
  service(name: string): SimulatedService {
    const service = this.services.get(name) ?? new SimulatedService(name);
    this.services.set(name, service);
    this.addPath(service.scpdPath, () => ({ body: service.scpd() }));
    return service;
  }

  /** Adds or replaces an action, and its service if need be. */
  addAction(service: string, action: string, handler: ActionHandler, signature: Signature = {}): void {
    this.service(service).actions.set(action, { handler, signature });
  }

  addPath(path: string, handler: () => Reply): void {
    this.paths.set(path, handler);
  }

  /** The arguments of the latest calls of an action, oldest first. */
  calls(action: string): Fields[] {
    return this.requests.filter((request) => request.action === action).map(({ args }) => args);
  }

  /** Resolves when the subscribers have answered. */
  async notify(variables: XmlValues, service = 'basicevent'): Promise<void> {
    const subscribers = this.subscribers.all.filter((each) => each.service === service);
    await Promise.all(subscribers.map((subscriber) => this.tell(subscriber, variables)));
  }

  async releaseEvents({ reversed = false } = {}): Promise<void> {
    this.faults.holdEvents = false;
    const held = this.held.splice(0);
    for (const send of reversed ? held.reverse() : held) await send();
  }

  protected forgetSubscribers(): void {
    this.subscribers.clear();
    this.held.length = 0;
  }

  protected async answer(received: Received): Promise<Answer> {
    const call = received.method === 'POST' ? openEnvelope(received.body) : undefined;
    const request = { ...received, action: call?.name, args: call ? fieldsOf(call) : {} };
    if (this.requests.push(request) > KEPT) this.requests.shift();
    this.onRequest?.(request);
    const { silent, replyDelayMs, intercept, stateless, unfinishedChunks } = this.faults;
    if (silent) return 'silence';
    if (stateless && request.action === 'GetBinaryState') return 'drop';
    const answer = await (intercept ? intercept(request, () => this.route(request)) : this.route(request));
    if (replyDelayMs) {
      this.delayed.add(request);
      await sleep(this.clock, replyDelayMs);
      this.delayed.delete(request);
    }
    if (!unfinishedChunks || typeof answer === 'string' || typeof answer.body !== 'string') return answer;
    const head = `HTTP/1.1 ${answer.status ?? 200} OK\r\nTransfer-Encoding: chunked`;
    return { raw: `${head}\r\n\r\n${Buffer.byteLength(answer.body).toString(16)}\r\n${answer.body}\r\n` };
  }

  private async route(request: LoggedRequest): Promise<Answer> {
    const { method, path, headers } = request;
    if (method === 'GET') return this.paths.get(path)?.() ?? { status: 404 };
    const service = [...this.services.values()].find(
      (each) => path === (method === 'POST' ? each.controlPath : each.eventPath),
    );
    if (!service) return { status: 404 };
    if (method === 'POST') return this.act(service, request);
    if (method === 'SUBSCRIBE') return this.subscribe(service, request);
    return { status: this.subscribers.remove(String(headers.sid)) ? 200 : 412 };
  }

  private async act(service: SimulatedService, { action = '', args, headers, body }: LoggedRequest): Promise<Reply> {
    if (this.faults.bareErrors || headers['content-length'] === undefined) return { status: 400, body: 'Bad Request' };
    const known = headers.soapaction === `"${service.type}#${action}"` ? service.actions.get(action) : undefined;
    const name = this.faults.bareReplyNames ? action : `${action}Response`;
    try {
      if (known) return { body: envelope(service.type, name, await known.handler(args, body)) };
    } catch {
      // A device has one fault for everything.
    }
    return { status: 500, body: INVALID_ACTION };
  }

  private subscribe(service: SimulatedService, { headers }: LoggedRequest): Reply {
    const asked = /^Second-(\d+)$/.exec(String(headers.timeout))?.[1];
    const seconds = this.rtos ? 1801 : Number(asked ?? 1801);
    const { refuseSubscriptions, noInitialEvent = this.rtos } = this.faults;
    const subscriber = refuseSubscriptions ? undefined : this.subscribers.subscribe(service.name, headers, seconds);
    if (!subscriber) return { status: 412 };
    // Sent at once, so that it can overtake the answer as it does on real devices.
    if (headers.sid === undefined && !noInitialEvent) void this.tell(subscriber, service.initialEvent?.() ?? {});
    return { headers: { SID: subscriber.sid, TIMEOUT: `Second-${seconds}` } };
  }

  private async tell(subscriber: Subscriber, variables: XmlValues): Promise<void> {
    const to = { ...subscriber, sequence: subscriber.sequence++ };
    const send = (): Promise<number> => {
      this.eventsInFlight++;
      return sendEvent(to, this.host, propertySet(variables)).finally(() => this.eventsInFlight--);
    };
    if (subscriber.dead || this.faults.loseEvents || this.faults.silent) return;
    if (!this.faults.holdEvents) await send();
    else if (this.held.push(send) > KEPT) this.held.shift();
  }

  private describe(): string {
    const serviceList = { raw: [...this.services.values()].map((service) => service.describe()).join('\n') };
    const device = toXml({ friendlyName: this.name, ...this.fields, serviceList });
    return `<?xml version="1.0"?>\n<root xmlns="urn:Belkin:device-1-0">\n<device>${device}</device>\n</root>\n`;
  }
}
