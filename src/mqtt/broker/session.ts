import { randomBytes } from 'node:crypto';
import { Socket } from 'node:net';
import type { connect as Connect, IClientOptions, IStream, MqttClient } from 'mqtt';
import { withDeadline } from '../../support/deadline.ts';
import { HearthError } from '../../support/errors.ts';
import { builtFile, requireCommonJs } from '../../support/package-info.ts';
import type { Scope } from '../../support/scope.ts';
import type { BrokerAddress } from './address.ts';
import { explainFailure } from './explain-failure.ts';
import { PacketClipper } from './packet-clipper.ts';
import { readTlsFiles, type TlsFiles } from './tls-files.ts';

const CONNECT_WITHIN_MS = 10_000;
/** Both ends give up on a silent link after one and a half of these, so nothing can be delivered later than that. */
const KEEPALIVE_SECONDS = 15;
/** The most data that may wait for a slow broker. Beyond this, messages are dropped. */
export const MAX_BACKLOG_BYTES = 8 * 1024 * 1024;
/** Roughly what MQTT.js holds for a message that awaits its acknowledgement. */
const BYTES_PER_UNACKNOWLEDGED = 1024;
/** During a flood of messages, the event loop is released this often for the rest of the bridge. */
const TURN_MS = 10;

export interface Message {
  topic: string;
  payload: Buffer;
  retained: boolean;
}

export interface Delivery {
  qos: number;
  retain: boolean;
}

export interface SessionOptions {
  address: BrokerAddress;
  tls: TlsFiles;
  filters: string[];
  will?: Delivery & { topic: string; payload: string };
  /** The broker has accepted the login. Retained messages can arrive before `open` resolves. */
  onLogin?: (session: Session) => void;
  onMessage?: (message: Message) => void;
}

/** One connection, never reused: messages still unsent at its end are dropped, and cannot be replayed later. */
export class Session {
  /** Resolves with the reason. */
  readonly ended: Promise<string>;
  private readonly client: MqttClient;
  private unacknowledgedBytes = 0;

  private constructor(client: MqttClient) {
    this.client = client;
    this.ended = new Promise((resolve) => {
      client.on('error', (error) => resolve(explainFailure(error)));
      client.on('close', () => resolve(explainFailure(undefined)));
    });
    void this.ended.then(() => client.end(true));
  }

  /** Resolves once the session is logged in and subscribed. */
  static open(scope: Scope, options: SessionOptions): Promise<Session> {
    const message = `The broker did not answer within ${CONNECT_WITHIN_MS / 1000} s; check "url" and "port".`;
    return withDeadline(
      { clock: scope.clock, signal: scope.signal, ms: CONNECT_WITHIN_MS, message },
      async (signal) => {
        const tls = await readTlsFiles(options.tls);
        const { connect } = requireCommonJs(builtFile('mqtt/mqtt.cjs')) as { connect: typeof Connect };
        signal.throwIfAborted();
        const session = new Session(connect({ ...clientOptions(options), ...tls }));
        session.dial(scope, options);
        signal.addEventListener('abort', () => session.client.end(true));
        const failed = session.ended.then((reason) => Promise.reject(new HearthError('unreachable', reason)));
        await Promise.race([session.subscribe(options), failed]);
        return session;
      },
    );
  }

  /** Returns whether the message was sent. */
  publish(topic: string, payload: string, delivery: Delivery): boolean {
    const { client } = this;
    const backlog = Math.max(client.stream.writableLength, this.unacknowledgedBytes);
    if (!client.connected || client.disconnecting || backlog > MAX_BACKLOG_BYTES) return false;
    const options = delivery as Pick<Will, 'qos' | 'retain'>;
    if (delivery.qos === 0) {
      client.publish(topic, payload, options);
    } else {
      const size = payload.length + BYTES_PER_UNACKNOWLEDGED;
      this.unacknowledgedBytes += size;
      client.publish(topic, payload, options, () => (this.unacknowledgedBytes -= size));
    }
    return true;
  }

  /** Sends what is already written, but no DISCONNECT: the broker then publishes the will, if there is one. */
  close(): void {
    this.client.stream.end();
    this.client.end(true);
  }

  private dial({ clock }: Scope, { onMessage }: SessionOptions): void {
    const { client } = this;
    // MQTT.js has no hook between its socket and its parser, so the socket that it builds is piped through ours.
    const internals = client as unknown as { streamBuilder: (client: MqttClient) => IStream };
    const build = internals.streamBuilder;
    internals.streamBuilder = () => {
      const stream = build(client);
      if (stream instanceof Socket) stream.setNoDelay();
      const clipped = stream.pipe(new PacketClipper());
      return Object.assign(stream, { pipe: clipped.pipe.bind(clipped) });
    };

    client.on('message', (topic, payload, { retain }) => onMessage?.({ topic, payload, retained: retain }));
    let turnEnds = 0;
    client.handleMessage = (_packet, next) => {
      if (clock.monotonic() < turnEnds) return next();
      setImmediate(() => {
        turnEnds = clock.monotonic() + TURN_MS;
        next();
      });
    };
    client.connect();
  }

  private async subscribe({ filters, onLogin }: SessionOptions): Promise<void> {
    await new Promise((resolve) => this.client.once('connect', resolve));
    onLogin?.(this);
    for (const filter of filters) {
      await this.client.subscribeAsync(filter).catch(() => {
        // A lost connection fails a subscription too, and has its own reason.
        if (!this.client.connected) return new Promise(() => undefined);
        this.close();
        const message = `The broker does not let this user subscribe to ${filter}; check its access rules.`;
        throw new HearthError('refused', message);
      });
    }
  }
}

type Will = NonNullable<IClientOptions['will']>;

function clientOptions({ address, will }: SessionOptions): IClientOptions {
  const { protocol, host, port, path, username, password, clientId } = address;
  return {
    // With a client certificate MQTT.js turns `mqtt` into `mqtts`, but throws at its alias.
    protocol: (protocol === 'tcp' ? 'mqtt' : protocol) as IClientOptions['protocol'],
    // The WebSocket transport pastes the host into a URL.
    host: protocol.startsWith('ws') && host.includes(':') ? `[${host}]` : host,
    port,
    path,
    username,
    // MQTT.js prints strings, but not buffers, when Homebridge runs with DEBUG=*.
    password: username === undefined || password === undefined ? undefined : Buffer.from(password),
    log: () => undefined,
    clientId: clientId ?? `homebridge-mqtt_${randomBytes(4).toString('hex')}`,
    will: will as Will | undefined,
    keepalive: KEEPALIVE_SECONDS,
    manualConnect: true,
    reconnectPeriod: 0,
    queueQoSZero: false,
    // Otherwise it prepares 65,536 buffers, one for each packet id.
    writeCache: false,
  };
}
