/**
 * The XML document in a 200 reply whose framing is wrong: a missing last chunk, a false length, a malformed header.
 * Undefined unless the document itself is whole.
 */
export function salvageXml(raw: Buffer): Buffer | undefined {
  // Latin-1 keeps one character for each byte, which chunk sizes count.
  const text = raw.toString('latin1');
  const gap = /\r?\n\r?\n/.exec(text);
  if (!gap || !/^\s*HTTP\/\d\.\d +200\b/i.test(text)) return undefined;
  const body = text.slice(gap.index + gap[0].length);
  const document = wholeDocument(unchunked(body) ?? body);
  return document === undefined ? undefined : Buffer.from(document, 'latin1');
}

/** The text up to the closing tag of its root element, if it has one. */
export function wholeDocument(text: string): string | undefined {
  const root = /<([a-z_][\w.:-]{0,99})[\s>]/i.exec(text)?.[1];
  if (root === undefined) return undefined;
  const closing = new RegExp(`</${root.replaceAll('.', '\\.')}\\s*>`).exec(text);
  return closing ? text.slice(0, closing.index + closing[0].length) : undefined;
}

/** Undefined if the body does not start with a chunk, whatever the headers say. */
function unchunked(body: string): string | undefined {
  const sizeLine = /(?:\r?\n)?([\da-f]{1,8})(?:[ ;][^\r\n]{0,100})?\r?\n/iy;
  const chunks: string[] = [];
  for (let line = sizeLine.exec(body); line; line = sizeLine.exec(body)) {
    const start = sizeLine.lastIndex;
    sizeLine.lastIndex += parseInt(line[1] ?? '', 16);
    chunks.push(body.slice(start, sizeLine.lastIndex));
  }
  return chunks.length > 0 ? chunks.join('') : undefined;
}
