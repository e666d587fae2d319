import type { Origin } from '../../../src/transports/mesh/codecs/network.ts';

const NUMBERS_PER_PAGE = 8192;
const MAX_PAGES = 4096;

/** One bit for every sequence number that a client has sent, through any light. The oldest go after 4 MB. */
export class SequenceLedger {
  private readonly pages = new Map<string, Buffer>();

  /** Notes the number, and says whether it had been used before. */
  isReused(networkId: Buffer, { ivIndex, src, seq }: Origin): boolean {
    const key = [networkId.toString('hex'), ivIndex, src, Math.floor(seq / NUMBERS_PER_PAGE)].join();
    const page = this.pages.get(key) ?? Buffer.alloc(NUMBERS_PER_PAGE / 8);
    this.pages.set(key, page);
    if (this.pages.size > MAX_PAGES) this.pages.delete(this.pages.keys().next().value ?? key);
    const at = (seq % NUMBERS_PER_PAGE) >> 3;
    const before = page.readUInt8(at);
    page[at] = before | (1 << (seq & 7));
    return page[at] === before;
  }
}
