import type { Timer } from '../../support/clock.ts';
import { Emitter } from '../../support/emitter.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { ConnectOptions, Link, LinkEnd, Radio, WriteOptions } from '../bluetooth/radio.ts';
import type { MeshService } from './codecs/advertising.ts';
import { type ProxyMessage, ProxyReassembler, splitProxyMessage } from './codecs/proxy.ts';

const UNFINISHED_MESSAGE_MS = 20_000;

/** Whole proxy messages over one GATT connection, to the provisioning service or the proxy service. */
export class Bearer {
  readonly link: Link;
  readonly messages: Emitter<ProxyMessage>;
  private readonly scope: Scope;
  private readonly service: MeshService;
  private readonly ended = new AbortController();
  private readonly reassembler = new ProxyReassembler();
  private unfinished?: Timer;

  private constructor(scope: Scope, link: Link, service: MeshService) {
    this.scope = scope;
    this.link = link;
    this.service = service;
    this.messages = new Emitter(scope.log);
    const withdraw = scope.onClose(() => link.close());
    link.onClose((end: LinkEnd) => {
      withdraw();
      this.unfinished?.cancel();
      this.ended.abort(new HearthError('unreachable', end.message));
    });
  }

  /** `prepare` runs before notifications are switched on, since a proxy sends its beacon the moment they are. */
  static async open(
    { scope, radio }: { scope: Scope; radio: Radio },
    address: string,
    service: MeshService,
    { prepare, ...options }: ConnectOptions & { prepare?: (bearer: Bearer) => void },
  ): Promise<Bearer> {
    const { uuid, dataIn, dataOut } = service;
    // Discovering every service hangs on some nodes, so only this one is asked for.
    // The data is concealed: provisioning carries secrets, and the endpoint traces what the rest decrypts to.
    const link = await radio.connect(address, { ...options, service: uuid, conceal: true }).catch((error: unknown) => {
      if (codeOf(error) !== 'unreachable' || radio.status.state === 'unavailable') throw error;
      scope.log.debug(`Could not connect to ${address}. ${messageOf(error)}`);
      const remedy = "close its maker's app, which may hold its one connection, or switch it off and on";
      const otherwise = 'A proxy or the dbus binding may hang a light; then use an adapter with the hci binding.';
      const message = `${address} is in range but does not take a connection; ${remedy}. ${otherwise}`;
      throw new HearthError('unreachable', message);
    });
    const bearer = new Bearer(scope, link, service);
    try {
      if (![dataIn, dataOut].every((wanted) => link.characteristics.some((each) => each.uuid === wanted))) {
        throw new HearthError('unreachable', `${address} did not offer its mesh service; switch it off and on.`);
      }
      prepare?.(bearer);
      await link.subscribe(dataOut, (piece) => bearer.receive(piece));
      return bearer;
    } catch (error) {
      // Left open, the link would occupy the node's only connection.
      await link.close();
      throw error;
    }
  }

  /** Aborted when the link ends, with an error that says why. */
  get signal(): AbortSignal {
    return this.ended.signal;
  }

  /** Queues every piece before it returns, so messages leave in order and never interleave. */
  async send(message: ProxyMessage, options: Pick<WriteOptions, 'background' | 'beforeSend'> = {}): Promise<void> {
    let begun = false;
    // A message that has begun is always finished: a proxy disconnects after half a message.
    const beforeSend = (): void => {
      if (!begun) options.beforeSend?.();
      begun = true;
    };
    const pieces = splitProxyMessage(message, this.link.mtu);
    await Promise.all(pieces.map((piece) => this.link.write(this.service.dataIn, piece, { ...options, beforeSend })));
  }

  private receive(piece: Buffer): void {
    const result = this.reassembler.push(piece);
    if (result === 'incomplete') {
      this.unfinished ??= this.scope.after(UNFINISHED_MESSAGE_MS, () => this.link.close());
      return;
    }
    this.unfinished?.cancel();
    this.unfinished = undefined;
    if (result === 'broken') this.scope.run(() => this.link.close());
    else this.messages.emit(result);
  }
}
