import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { messageOf } from '../support/errors.ts';
import type { Scope } from '../support/scope.ts';
import type { Dispatch } from '../control/method.ts';
import { answerCall } from './exchange.ts';
import { controlOnly } from './offer.ts';
import type { RemoteToken } from './token.ts';

export const MAX_CONNECTIONS = 96;
/** Keeps one address from using up every connection. A browser opens up to six. */
export const MAX_CONNECTIONS_PER_ADDRESS = 24;
const REQUEST_WITHIN_MS = 10_000;

const NO_TOKEN = "This link is not valid, or no longer; scan the QR code in Hearth's settings.";

export interface RemoteOptions {
  scope: Scope;
  dispatch: Dispatch;
  token: RemoteToken;
  /** The whole page, with its script and styles inline. */
  html: string;
}

/**
 * The web remote's listener. It sets no cookie and sends no CORS header, so another site's page cannot borrow the token
 * and can read no answer.
 */
export class RemoteServer {
  private readonly options: RemoteOptions;
  private readonly dispatch: Dispatch;
  private readonly headers: Map<string, string>;
  private readonly server: Server;
  /** A request that is queued behind another gets no `close` event, so its connection's scope must end it. */
  private readonly connections = new Map<Socket, Scope>();

  constructor(options: RemoteOptions) {
    this.options = options;
    this.dispatch = controlOnly(options.dispatch);
    this.headers = securityHeaders(options.html);
    const limits = {
      headersTimeout: REQUEST_WITHIN_MS,
      requestTimeout: REQUEST_WITHIN_MS,
      connectionsCheckingInterval: REQUEST_WITHIN_MS,
    };
    this.server = createServer({ ...limits, keepAlive: true }, (request, response) => {
      const scope = this.connections.get(request.socket)?.child();
      if (!scope) return;
      response.on('close', () => void scope.close());
      scope.run(() => this.answer(scope, request, response));
    });
    this.server.maxConnections = MAX_CONNECTIONS;
    this.server.on('connection', (socket) => this.admit(socket));
    this.server.on('error', (error) => {
      if (this.server.listening) options.scope.log.warn(`Web remote: ${messageOf(error)}`);
    });
    options.scope.onClose(() => {
      this.server.close();
      this.disconnectAll();
    });
  }

  /** After a failure it may be called again. */
  async listen(port: number, host?: string): Promise<void> {
    await once(this.server.listen({ port, host }), 'listening');
    if (this.options.scope.closed) this.server.close();
  }

  disconnectAll(): void {
    this.server.closeAllConnections();
  }

  private admit(socket: Socket): void {
    const fromThere = [...this.connections.keys()].filter(
      ({ remoteAddress }) => remoteAddress === socket.remoteAddress,
    );
    if (fromThere.length >= MAX_CONNECTIONS_PER_ADDRESS) return void socket.destroy();
    const scope = this.options.scope.child();
    this.connections.set(socket, scope);
    socket.on('close', () => {
      this.connections.delete(socket);
      void scope.close();
    });
  }

  private async answer(scope: Scope, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { token, html } = this.options;
    const { method, url = '', headers } = request;
    const [path = '', query] = url.split('?');
    const isPage = path === '/' && (method === 'GET' || method === 'HEAD');
    response.setHeaders(this.headers);
    const refuse = (status: number, message: string): void => {
      response.writeHead(status, {
        'content-type': `${isPage ? 'text/plain' : 'application/json'}; charset=utf-8`,
        connection: 'close',
      });
      response.end(`${isPage ? message : JSON.stringify({ error: { code: 'refused', message } })}\n`);
    };

    const offered = isPage
      ? new URLSearchParams(query).get('token')
      : /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
    if (!token.matches(offered ?? '')) return refuse(401, NO_TOKEN);
    if (headers.origin !== undefined && headers.origin.replace(/^https?:\/\//, '') !== headers.host) {
      return refuse(403, 'Pages of other sites may not use the web remote.');
    }
    if (isPage) return void response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(html);
    if (method !== 'POST' || !path.startsWith('/api/')) return refuse(404, 'The web remote has no such page.');
    await answerCall(scope, this.dispatch, path.slice('/api/'.length), request, response);
  }
}

function securityHeaders(html: string): Map<string, string> {
  const hashOf = (tag: string): string => {
    const [, inline = ''] = new RegExp(`<${tag}[^>]*>(.*)</${tag}>`, 's').exec(html) ?? [];
    return `'sha256-${createHash('sha256').update(inline).digest('base64')}'`;
  };
  const allowed = `script-src ${hashOf('script')}; style-src ${hashOf('style')}; connect-src 'self'; img-src data:`;
  return new Map([
    [
      'content-security-policy',
      `default-src 'none'; ${allowed}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`,
    ],
    ['cross-origin-resource-policy', 'same-origin'],
    // The token is in the page's address. With `no-referrer`, some browsers would send our own calls as `Origin: null`.
    ['referrer-policy', 'same-origin'],
    ['cache-control', 'no-store'],
    ['x-content-type-options', 'nosniff'],
  ]);
}
