import { randomUUID } from 'node:crypto';
import { type IncomingHttpHeaders, request } from 'node:http';
import { toXml, type XmlValues } from '../../../src/transports/upnp/xml.ts';

export interface Subscriber {
  sid: string;
  service: string;
  callback: string;
  sequence: number;
  expiresAt: number;
  /** It can be renewed, but gets no more events. */
  dead?: boolean;
}

const MAX_SUBSCRIBERS = 32;

/** A device's side of GENA. */
export class Subscribers {
  private readonly bySid = new Map<string, Subscriber>();

  get all(): Subscriber[] {
    for (const { sid, expiresAt } of this.bySid.values()) if (expiresAt < Date.now()) this.bySid.delete(sid);
    return [...this.bySid.values()];
  }

  /** Adds or renews. Undefined stands for status 412. */
  subscribe(service: string, { sid, callback, nt }: IncomingHttpHeaders, seconds: number): Subscriber | undefined {
    const expiresAt = Date.now() + seconds * 1000;
    if (sid !== undefined) {
      const known = callback === undefined && nt === undefined ? this.all.find((each) => each.sid === sid) : undefined;
      return known && Object.assign(known, { expiresAt });
    }
    const url = /^<(http:\/\/.+)>$/.exec(String(callback))?.[1];
    if (url === undefined || nt !== 'upnp:event') return undefined;
    const subscriber = { sid: `uuid:${randomUUID()}`, service, callback: url, sequence: 0, expiresAt };
    for (const oldest of this.all.slice(0, 1 - MAX_SUBSCRIBERS)) this.bySid.delete(oldest.sid);
    this.bySid.set(subscriber.sid, subscriber);
    return subscriber;
  }

  remove(sid: string): boolean {
    return this.bySid.delete(sid);
  }

  deaden(): void {
    for (const subscriber of this.all) subscriber.dead = true;
  }

  clear(): void {
    this.bySid.clear();
  }
}

export function propertySet(variables: XmlValues): string {
  const properties = Object.entries(variables).map(
    ([name, value]) => `<e:property>\n${toXml({ [name]: value })}\n</e:property>\n`,
  );
  return `<e:propertyset xmlns:e="urn:schemas-upnp-org:event-1-0">\n${properties.join('')}</e:propertyset>\n`;
}

/** Resolves with the status of the answer, or 0 if there was none. */
export function sendEvent(to: Subscriber, from: string, body: string | Buffer): Promise<number> {
  const headers = { NT: 'upnp:event', NTS: 'upnp:propchange', SID: to.sid, SEQ: to.sequence };
  return new Promise((resolve) => {
    const options = { method: 'NOTIFY', headers, localAddress: from, agent: false, timeout: 10_000 };
    const outgoing = request(to.callback, options, (reply) => resolve(reply.resume().statusCode ?? 0));
    outgoing.on('timeout', () => outgoing.destroy()).on('error', () => resolve(0));
    outgoing.setHeader('Content-Type', 'text/xml; charset="utf-8"').end(body);
  });
}
