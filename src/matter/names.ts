import { printable } from '../support/text.ts';

/** The specification's limit for a name, a serial number, a model and a maker. Homebridge drops a device that passes it. */
const MAX_BYTES = 32;

/** Cuts between characters as people see them, and a single oversized one where it can. */
export function fit(text: string, maxBytes = MAX_BYTES): string {
  const plain = printable(text).trim();
  if (Buffer.byteLength(plain) <= maxBytes) return plain;
  let kept = '';
  for (const { segment } of new Intl.Segmenter().segment(plain)) {
    if (Buffer.byteLength(kept + segment) > maxBytes) break;
    kept += segment;
  }
  return kept.trimEnd() || plain.slice(0, new TextEncoder().encodeInto(plain, new Uint8Array(maxBytes)).read);
}

/** The label tells a device's endpoints apart, so the name gives way to it, by up to half. */
export function fitWithLabel(name: string, label?: string): string {
  if (label === undefined) return fit(name);
  const room = Math.max(MAX_BYTES / 2, MAX_BYTES - 1 - Buffer.byteLength(label));
  return fit(`${fit(name, room)} ${label}`);
}
