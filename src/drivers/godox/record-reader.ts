import type { Device } from '../../devices/device.ts';
import type { Question } from '../../transports/mesh/codecs/configuration.ts';
import type { Endpoint } from '../../transports/mesh/endpoint.ts';
import type { Route } from '../../transports/mesh/node.ts';
import { queryFrame, RECORD, replyAbout, replyAckFrame, toAccessMessage } from './frames.ts';
import type { Model } from './models.ts';
import { ReadBack } from './read-back.ts';

const REPLY_WITHIN_MS = 3000;
const MISSES_BEFORE_RESTING = 3;
/** Unanswered records and the battery are read only once in this many polls. */
const RARELY = 10;

export function recordQuestion(record: number): Question<Buffer> {
  const message = toAccessMessage(queryFrame(record));
  return { key: 'application', message, read: (reply) => replyAbout(record, reply) };
}

/** Reads one light's records, and reports what has changed at the light itself. Many lights never answer. */
export class RecordReader {
  answered = false;
  private readonly endpoint: Endpoint;
  private readonly readBack = new ReadBack();
  private readonly misses = new Map<number, number>();
  /** The records that our commands may have changed since they were last read. */
  private readonly touched = new Set<number>();
  private commands = 0;
  private round = 0;

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint;
  }

  noteCommand(): void {
    this.commands++;
    this.touched.add(RECORD.white).add(RECORD.color);
  }

  async read(route: Route, model: Model, device: Device): Promise<void> {
    const rareTurn = this.round++ % RARELY === 0;
    const records = [model.kelvin && RECORD.white, model.color && RECORD.color, model.battery && RECORD.battery];
    for (const record of records.filter((each) => typeof each === 'number')) {
      const misses = this.misses.get(record) ?? 0;
      const resting = misses >= MISSES_BEFORE_RESTING || (record === RECORD.battery && misses === 0);
      if (resting && !rareTurn) continue;
      const { commands } = this;
      const frame = await this.endpoint.ask(route, recordQuestion(record), REPLY_WITHIN_MS);
      this.misses.set(record, frame ? 0 : misses + 1);
      if (!frame) continue;
      this.answered = true;
      // A command sent during the read makes the answer out of date.
      if (record === RECORD.battery || (commands === this.commands && !device.busy)) this.take(frame, record, device);
      await this.endpoint.tell(route, toAccessMessage(replyAckFrame(record)));
    }
  }

  private take(frame: Buffer, record: number, device: Device): void {
    const { showing } = device;
    const isShowing = showing.colorMode === (record === RECORD.white ? 'white' : 'color');
    // The record of another mode may hold an earlier command of ours, which nothing here remembers.
    if (this.touched.delete(record) && !isShowing) this.readBack.note(frame);
    else device.report(this.readBack.news(frame, showing));
  }
}
