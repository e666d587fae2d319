import { messageOf } from '../../support/errors.ts';
import { formatHostAddress } from '../../support/host-address.ts';
import { MAX_TRACED_LENGTH, type Trace } from '../../support/trace.ts';
import type { UpnpEvent } from '../../transports/upnp/event-server.ts';
import { type Endpoint, HttpClient, type HttpReply, type HttpRequest } from '../../transports/upnp/http.ts';

// Descriptions, Wi-Fi setup and the tools carry passwords, keys and HomeKit codes under names that vary by firmware.
// So values are traced only where they are known to be state, and everything else by its name and size.
const STATE_ACTION =
  /^[GS]et(BinaryState|Attributes|CrockpotState|DeviceStatus|InsightParams|EndDevices(WithStatus)?)$/;
const STATE_VARIABLE = /^(BinaryState|[Bb]rightness|attributeList|InsightParams|StatusChange|mode|time|cookedTime)$/;

/** Enough of a message to fill a line of the trace once its envelope and its escapes are gone. */
const READ_LENGTH = 4 * MAX_TRACED_LENGTH;

/** Wraps another client, sharing its queue, and traces each request and its outcome. */
export class TracedHttp extends HttpClient {
  private readonly http: HttpClient;
  private readonly trace: Trace;
  private readonly deviceId?: string;

  /** Without a device's id, exchanges are traced under the host's address. */
  constructor(http: HttpClient, trace: Trace, deviceId?: string) {
    super(http.clock);
    this.http = http;
    this.trace = trace;
    this.deviceId = deviceId;
  }

  override async request(endpoint: Endpoint, request: HttpRequest): Promise<HttpReply> {
    const { trace } = this;
    const { method, path, headers, body = '', subject = this.deviceId ?? endpoint.host } = request;
    const action = headers?.SOAPACTION?.split('#')[1]?.replace('"', '');
    const isState = action !== undefined && STATE_ACTION.test(action);
    const line = (): string =>
      `${formatHostAddress(endpoint)} ${action ?? `${method} ${path}`} ${isState ? contentOf(body) : ''}`.trimEnd();
    let stage = 'connecting' as 'connecting' | 'sent' | 'traced';
    const traceSent = (): void => {
      if (stage !== 'sent') return;
      stage = 'traced';
      trace.sent(subject, line());
    };
    const onConnect = (): void => {
      stage = 'sent';
      request.onConnect?.();
      // Later, so that tracing one request of a scene does not hold up the next.
      setImmediate(traceSent);
    };
    try {
      const reply = await this.http.request(endpoint, { ...request, onConnect });
      traceSent();
      const content = isState ? contentOf(reply.body.toString('utf8', 0, READ_LENGTH)) : `(${reply.body.length} bytes)`;
      trace.received(subject, `${reply.status} ${content}`);
      return reply;
    } catch (error) {
      traceSent();
      if (stage !== 'connecting') trace.received(subject, `No answer: ${messageOf(error)}`);
      else trace.sent(subject, `Not sent: ${line()}: ${messageOf(error)}`);
      throw error;
    }
  }
}

export function describeEvent({ sequence, variables }: UpnpEvent): string {
  const parts = variables
    .flatMap((variable) => Object.entries(variable))
    .map(([name, value = '']) => (STATE_VARIABLE.test(name) ? `${name}=${unescaped(value)}` : name));
  return `NOTIFY ${sequence} ${parts.join(' ')}`;
}

/** What a SOAP message says, without its envelope. Anything else is kept whole. */
function contentOf(xml: string): string {
  const opening = /Body>\s*<[^<>]*>/.exec(xml);
  const content = opening ? xml.slice(opening.index + opening[0].length) : xml;
  return unescaped(content.replace(/<\/[\w:]+>\s*<\/\w+:Body>[^]*/, '')).trim();
}

/** Lists are XML that is escaped once or twice. */
function unescaped(text: string): string {
  return text.slice(0, READ_LENGTH).replace(/&(?:amp;)?([lg])t;/g, (_match, letter) => (letter === 'l' ? '<' : '>'));
}
