import { spacedHex } from '../../support/spaced-hex.ts';
import type { Trace } from '../../support/trace.ts';
import type { TraceOptions } from './radio.ts';

/** Enough to tell a device's characteristics apart. A whole 128-bit UUID would be taken for a key and hidden. */
const UUID_DIGITS = 8;

/** Puts the operations of one link into words for the trace. */
export class LinkTrace {
  private readonly trace: Trace;
  private readonly subject: string;
  private readonly conceal: boolean;

  constructor(trace: Trace, address: string, { subject = address, conceal = false }: TraceOptions) {
    this.trace = trace;
    this.subject = subject;
    this.conceal = conceal;
  }

  sent(operation: string, uuid?: string, data?: Buffer): void {
    this.trace.sent(this.subject, this.describe(operation, uuid, data));
  }

  received(operation: string, uuid?: string, data?: Buffer): void {
    this.trace.received(this.subject, this.describe(operation, uuid, data));
  }

  private describe(operation: string, uuid?: string, data?: Buffer): string {
    const head = uuid === undefined ? operation : `${operation} ${uuid.slice(0, UUID_DIGITS)}`;
    return data ? `${head}: ${this.conceal ? `${data.length} bytes` : spacedHex(data)}` : head;
  }
}
