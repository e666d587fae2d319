export interface HostAddress {
  /** An IPv4 address or a lower-case name. */
  host: string;
  port?: number;
  /** The path of a URL, in its own case. */
  path?: string;
}

const SPELLING = /^(https?:\/\/)?([\p{L}\p{N}_.-]{1,253}?)\.?(?:\s*:\s*(\d{1,5}))?(?:(\/[^\s#]*)(?:#\S*)?|[?#]\S*)?$/iu;

/** Reads `192.0.2.10`, `porch.local:49153` or a pasted `http://192.0.2.10:49153/setup.xml`. An `http` URL with no port means 80. IPv4 only. */
export function parseHostAddress(text: string): HostAddress | undefined {
  if (text.length > 500) return undefined;
  const plain = text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/^[\s"'<“‘]+|[\s"'>”’,;]+$/g, '');
  const [, scheme, spelled, digits, path = '/'] = SPELLING.exec(plain) ?? [];
  const name = spelled?.toLowerCase();
  const host = name !== undefined && /^[\d.]+$/.test(name) ? dottedQuad(name) : name;
  if (host === undefined || host.split('.').includes('')) return undefined;
  const address = path === '/' ? { host } : { host, path };
  if (digits === undefined) return scheme?.toLowerCase() === 'http://' ? { ...address, port: 80 } : address;
  const port = Number(digits);
  return port >= 1 && port <= 65_535 ? { ...address, port } : undefined;
}

export function formatHostAddress({ host, port }: HostAddress): string {
  return port === undefined ? host : `${host}:${port}`;
}

/** Routers pad addresses with zeros, which the system's resolver would read as octal. */
function dottedQuad(text: string): string | undefined {
  const parts = text.split('.').map((part) => (part === '' ? NaN : Number(part)));
  return parts.length === 4 && parts.every((part) => part <= 255) ? parts.join('.') : undefined;
}
