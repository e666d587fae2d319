import type { Scope } from '../../support/scope.ts';
import type { Collection } from '../accessories/collection.ts';
import type { BrokerLink } from '../broker/link.ts';
import { MAX_BACKLOG_BYTES, type Message } from '../broker/session.ts';
import { answer, type Answer } from './answer.ts';
import { type FlowTopics, requestFilter } from './flow-topics.ts';
import { findAccessory } from './request.ts';
import { noRoomFor } from './structure.ts';

/** Roughly what a waiting reply holds besides its text. */
const BYTES_PER_WAITING = 512;

export interface ServerOptions {
  scope: Scope;
  link: BrokerLink;
  topics: FlowTopics;
  accessories: Collection;
  prefix: string;
}

/** Serves homebridge-mqtt's API. Replies keep the order of their requests, and wait until what they report is on disk. */
export function serveApi({ scope, link, topics, accessories, prefix }: ServerOptions): void {
  const verbStart = `${prefix}/to/`.length;
  const now = (): number => scope.clock.now();
  let lastWaiting: Promise<void> | undefined;
  let waitingBytes = 0;

  function respond({ name, reply }: Answer): void {
    const text = JSON.stringify(reply);
    if (!accessories.saving && waitingBytes === 0) return topics.respond(name, text);
    if (waitingBytes > MAX_BACKLOG_BYTES) return;

    // Whether the bridge has room for a new accessory is known only once its batch is registered.
    const subject = findAccessory(accessories, name);
    const { request_id } = reply;
    waitingBytes += text.length + BYTES_PER_WAITING;
    const sent = Promise.allSettled([lastWaiting, accessories.saving]).then(() => {
      waitingBytes -= text.length + BYTES_PER_WAITING;
      const refusal = subject?.refused && JSON.stringify({ ack: false, message: noRoomFor(subject.name), request_id });
      if (!scope.closed) topics.respond(name, refusal || text);
    });
    lastWaiting = sent;
    scope.run(() => sent);
  }

  link.subscribe(requestFilter(prefix), (message: Message) => {
    const result = answer(message, message.topic.slice(verbStart), { accessories, now, retained: message.retained });
    if (result) respond(result);
  });
  link.onChange(({ state }) => {
    if (state === 'connected') topics.announce();
  });
}
