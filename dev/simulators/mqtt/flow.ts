import { Socket } from 'node:net';
import { connectAsync, type IClientOptions, type IClientPublishOptions, type MqttClient } from 'mqtt';

const KEPT_MESSAGES = 5000;
const REPLY_WITHIN_MS = 20_000;

export interface Seen {
  topic: string;
  text: string;
  /** The text as JSON, if it is an object. */
  payload?: Record<string, unknown>;
  qos: number;
  retain: boolean;
}

export interface FlowOptions extends IClientOptions {
  /** Default: `homebridge`. */
  prefix?: string;
  /** Default: everything that the plugin publishes under the prefix. */
  filters?: string[];
}

/** The other side of the homebridge-mqtt API, as a Node-RED flow would be. It reconnects by itself. */
export class Flow {
  readonly client: MqttClient;
  /** The latest messages, oldest first. */
  readonly seen: Seen[] = [];
  private readonly prefix: string;
  private readonly waiting = new Map<unknown, (reply: Record<string, unknown>) => void>();
  private requests = 0;

  private constructor(client: MqttClient, prefix: string) {
    this.client = client;
    this.prefix = prefix;
    client.on('message', (topic, bytes, { qos, retain }) => {
      const text = bytes.toString();
      const payload = parseObject(text);
      const onReply = this.waiting.get(payload?.request_id);
      if (onReply && payload) onReply(payload);
      else if (this.seen.push({ topic, text, payload, qos, retain }) > KEPT_MESSAGES) this.seen.shift();
    });
  }

  static async connect(url: string, { prefix = 'homebridge', filters, ...options }: FlowOptions = {}): Promise<Flow> {
    const client = await connectAsync(url, { reconnectPeriod: 100, writeCache: false, ...options });
    if (client.stream instanceof Socket) client.stream.setNoDelay();
    const flow = new Flow(client, prefix);
    // MQTT 5 can show whether a message was published as retained.
    const rap = options.protocolVersion === 5;
    await client.subscribeAsync(filters ?? [`${prefix}/from/#`], { qos: 2, rap });
    return flow;
  }

  publish(topic: string, payload: unknown, options?: IClientPublishOptions): void {
    const isRaw = typeof payload === 'string' || Buffer.isBuffer(payload);
    this.client.publish(topic, isRaw ? payload : JSON.stringify(payload), options);
  }

  /** Publishes on `<prefix>/to/<verb>`. */
  send(verb: string, payload: unknown, options?: IClientPublishOptions): void {
    this.publish(`${this.prefix}/to/${verb}`, payload, options);
  }

  /** Resolves with the reply, less its `request_id`. The reply does not show in `seen`. */
  request(verb: string, payload: Record<string, unknown> = {}): Promise<Record<string, unknown>> {
    const id = `${this.client.options.clientId ?? ''}-${++this.requests}`;
    return new Promise((resolve, reject) => {
      const timeout = setTimeout(() => {
        this.waiting.delete(id);
        reject(new Error(`No reply to ${verb}.`));
      }, REPLY_WITHIN_MS).unref();
      this.waiting.set(id, ({ request_id: _id, ...reply }) => {
        clearTimeout(timeout);
        this.waiting.delete(id);
        resolve(reply);
      });
      this.send(verb, { ...payload, request_id: id });
    });
  }

  /** Everything seen since the last call. Replies keep their order, so one round trip proves that no more is coming. */
  async drain(): Promise<Seen[]> {
    await this.request('get/characteristic');
    return this.seen.splice(0);
  }

  async close(): Promise<void> {
    await this.client.endAsync(true);
  }
}

function parseObject(text: string): Record<string, unknown> | undefined {
  try {
    return text.startsWith('{') ? (JSON.parse(text) as Record<string, unknown>) : undefined;
  } catch {
    return undefined;
  }
}
