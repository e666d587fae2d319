import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Scope } from '../../../support/scope.ts';
import { wemoSerialOf } from '../wemo-id.ts';
import { envelope } from '../../../transports/upnp/soap.ts';
import { toXml } from '../../../transports/upnp/xml.ts';
import { SEARCH_TARGET } from '../identity.ts';

const REQUEST_WITHIN_MS = 10_000;
const MAX_CONNECTIONS = 32;

export interface PlugServerOptions {
  udn: string;
  /** Tried first: a switch may remember where it last found the plug. */
  port?: number;
  /** Connections from other hosts are closed with no answer. */
  admits: (host: string) => boolean;
  onPress: (host: string) => void;
}

/** The HTTP side of a plug that is always off, and takes each `SetBinaryState` as a press. Resolves with its port. */
export async function servePlug(scope: Scope, options: PlugServerOptions): Promise<number> {
  const server = createServer((request, response) => {
    request.resume().once('end', () => scope.run(() => answer(options, request, response)));
    const { method = '', headers, socket } = request;
    scope.trace.received(
      socket.remoteAddress ?? '',
      `To the virtual plug: ${method} ${String(headers.soapaction ?? '')}`,
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  server.on('connection', (socket) => {
    if (!options.admits(socket.remoteAddress ?? '')) socket.destroy();
    const deadline = scope.after(REQUEST_WITHIN_MS, () => socket.destroy());
    socket.once('close', () => deadline.cancel());
  });
  const listen = (port = 0): Promise<unknown> => once(server.listen(port, '0.0.0.0'), 'listening');
  await listen(options.port).catch(() => listen());
  server.on('error', (error) => scope.log.debug(`The virtual Wemo plug: ${error.message}`));
  scope.onClose(() => {
    server.close().closeAllConnections();
    return once(server, 'close');
  });
  return (server.address() as AddressInfo).port;
}

function answer({ udn, onPress }: PlugServerOptions, request: IncomingMessage, response: ServerResponse): void {
  const reply = (status: number, body = '', headers = {}): void => {
    const standard = { 'Content-Type': 'text/xml', 'Content-Length': Buffer.byteLength(body), Connection: 'close' };
    response.writeHead(status, { ...standard, ...headers }).end(body);
  };
  const { method, url, headers, socket } = request;
  const action = /#([GS]etBinaryState)"?$/.exec(String(headers.soapaction))?.[1];
  if (method === 'POST' && action) {
    if (action === 'SetBinaryState') onPress(socket.remoteAddress ?? '');
    reply(200, envelope(SEARCH_TARGET, `${action}Response`, { BinaryState: 0 }));
  } else if (method === 'GET' && url === '/setup.xml') reply(200, describe(udn));
  else if (method === 'SUBSCRIBE') {
    // The switch subscribes, but needs no events.
    reply(200, '', { SID: headers.sid ?? `uuid:${randomUUID()}`, TIMEOUT: 'Second-1801' });
  } else reply(method === 'UNSUBSCRIBE' ? 200 : 404);
}

function describe(udn: string): string {
  const service = toXml({
    serviceType: SEARCH_TARGET,
    serviceId: 'urn:Belkin:serviceId:basicevent1',
    controlURL: '/upnp/control/basicevent1',
    eventSubURL: '/upnp/event/basicevent1',
    SCPDURL: '/eventservice.xml',
  });
  const device = toXml({
    deviceType: 'urn:Belkin:device:controllee:1',
    friendlyName: 'Hearth long press',
    manufacturer: 'Hearth',
    modelName: 'Socket',
    serialNumber: wemoSerialOf(udn),
    UDN: udn,
    serviceList: { raw: `<service>${service}</service>` },
  });
  const version = '<specVersion><major>1</major><minor>0</minor></specVersion>';
  return `<?xml version="1.0"?><root xmlns="urn:Belkin:device-1-0">${version}<device>${device}</device></root>`;
}
