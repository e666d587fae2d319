import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFile, stat } from 'node:fs/promises';
import { decodeText } from '../../support/decode-text.ts';
import { codeOf, HearthError } from '../../support/errors.ts';
import type { BrokerSettings } from './address.ts';

const MAX_FILE_BYTES = 1024 * 1024;

export type TlsFiles = Pick<BrokerSettings, 'ca' | 'cert' | 'key'>;

/** Turns paths into PEM text. OpenSSL's own errors would not say which file is at fault. */
export async function readTlsFiles(paths: TlsFiles): Promise<TlsFiles> {
  const ca = await readPem('ca', paths.ca, (pem) => new X509Certificate(pem));
  const cert = await readPem('cert', paths.cert, (pem) => new X509Certificate(pem));
  const key = await readPem('key', paths.key, createPrivateKey);
  if (cert && key && !new X509Certificate(cert).checkPrivateKey(createPrivateKey(key))) {
    throw new HearthError('invalid', 'The "key" file does not belong to the "cert" file; name a matching pair.');
  }
  return { ca, cert, key };
}

async function readPem(
  setting: keyof TlsFiles,
  file: string | undefined,
  check: (pem: string) => unknown,
): Promise<string | undefined> {
  if (file === undefined) return undefined;
  const invalid = (fault: string): HearthError => new HearthError('invalid', `The "${setting}" file ${fault}.`);
  // A pasted key or certificate would be quoted in the messages below.
  if (file.includes('-----BEGIN')) throw invalid('must be given by its path, not by its content');
  const bytes = await readSmallFile(file).catch((error: unknown) => {
    throw invalid(`${file} cannot be read (${codeOf(error) ?? 'error'}); check its path and permissions`);
  });
  const pem = decodeText(bytes)
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean)
    .join('\n');
  try {
    check(pem);
  } catch {
    const kind = setting === 'key' ? 'a PEM key without a passphrase' : 'a PEM certificate';
    throw invalid(`${file} is not ${kind}; such a file has a line that starts with -----BEGIN`);
  }
  return pem;
}

/** Anything but a small regular file counts as empty: reading a pipe or a device might never end. */
async function readSmallFile(file: string): Promise<Uint8Array> {
  const found = await stat(file);
  return found.isFile() && found.size <= MAX_FILE_BYTES ? readFile(file) : new Uint8Array();
}
