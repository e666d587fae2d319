export interface HostAddress {
  /** An IPv4 address or a lower-case name. */
  host: string;
  port?: number;
}

const SPELLING = /^(?:https?:\/\/)?([\p{L}\p{N}_.-]{1,253}?)\.?(?:\s*:\s*(\d{1,5}))?(?:[/?#]\S*)?$/u;

/** Reads `192.0.2.10`, `porch.local:49153` or a pasted `http://192.0.2.10:49153/setup.xml`. IPv4 only. */
export function parseHostAddress(text: string): HostAddress | undefined {
  if (text.length > 500) return undefined;
  const plain = text
    .normalize('NFKC')
    .replace(/\p{Cf}/gu, '')
    .replace(/^[\s"'<“‘]+|[\s"'>”’,;]+$/g, '')
    .toLowerCase();
  const [, name, digits] = SPELLING.exec(plain) ?? [];
  const host = name !== undefined && /^[\d.]+$/.test(name) ? dottedQuad(name) : name;
  if (host === undefined || host.split('.').includes('')) return undefined;
  if (digits === undefined) return { host };
  const port = Number(digits);
  return port >= 1 && port <= 65_535 ? { host, port } : undefined;
}

export function formatHostAddress({ host, port }: HostAddress): string {
  return port === undefined ? host : `${host}:${port}`;
}

/** Routers pad addresses with zeros, which the system's resolver would read as octal. */
function dottedQuad(text: string): string | undefined {
  const parts = text.split('.').map((part) => (part === '' ? NaN : Number(part)));
  return parts.length === 4 && parts.every((part) => part <= 255) ? parts.join('.') : undefined;
}
