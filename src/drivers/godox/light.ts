import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { Descriptor, DeviceDriver, WriteContext } from '../../devices/driver.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DesiredState, type DeviceState, hasAny, LOOK_KEYS } from '../../devices/state.ts';
import { Backoff } from '../../support/backoff.ts';
import type { Timer } from '../../support/clock.ts';
import { codeOf, HearthError, messageOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Radio } from '../../transports/bluetooth/radio.ts';
import type { Route } from '../../transports/mesh/node.ts';
import { powerFrame, toAccessMessage } from './frames.ts';
import { capabilitiesOf, lookFrame } from './look.ts';
import { Member, type MemberOptions } from './member.ts';
import type { LightRecord } from './mesh-store.ts';
import type { Model } from './models.ts';
import type { Pacer } from './pacer.ts';
import { RecordReader } from './record-reader.ts';

export const DRIVER = 'godox';

/** Long enough for a slider to come to rest, and for a lost link to be gone at both ends. */
const CHECK_SOON_MS = 1000;
const MODEL_HEARD_WITHIN_MS = 3000;

export interface LightOptions extends Omit<MemberOptions, 'onChanged' | 'onLinkLost'> {
  registry: Registry;
  radio: Radio;
  /** The network's, for animation frames. */
  pacer: Pacer;
  pollMs: number;
  modelOf: (record: LightRecord) => Model;
  forget: (light: GodoxLight) => Promise<string>;
}

/** One light in the device model: it carries out writes, and watches whether the light is still there. */
export class GodoxLight implements DeviceDriver {
  readonly scope: Scope;
  readonly member: Member;
  readonly device: Device;
  model: Model;
  private readonly options: LightOptions;
  private readonly reader: RecordReader;
  private readonly retries: Backoff;
  private nextCheck?: Timer;
  private watching = false;
  private checking = false;
  private listenedForModel = false;
  /** By us, in this run: the stored state may be a power cut behind. */
  private switchedOn = false;
  private lastWish?: Cause;
  private paintedAt = -Infinity;

  constructor(options: LightOptions) {
    const { scope, registry, radio, network, pollMs } = options;
    this.options = options;
    this.scope = scope;
    this.reader = new RecordReader(network.endpoint);
    this.retries = new Backoff({ firstMs: 2000, maxMs: Math.max(pollMs, 60_000) });
    this.member = new Member({
      ...options,
      onChanged: () => this.refresh(),
      onLinkLost: () => this.device.available && this.checkIn(CHECK_SOON_MS),
    });
    this.model = options.modelOf(options.record);
    this.device = registry.attach(this.describe(), this);
    scope.onClose(radio.onStatus(({ state }) => state === 'ready' && this.checkIn(0)));
  }

  get status(): 'ready' | 'unfinished' | 'reset' {
    const { presence, record } = this.member;
    return !record.bound ? 'unfinished' : presence === 'reset' ? 'reset' : 'ready';
  }

  get readsBack(): boolean {
    return this.reader.answered;
  }

  /** Checks on the light now and from time to time. That switches nothing. */
  watch(): void {
    this.watching = true;
    this.retries.reset();
    this.checkIn(0);
  }

  async apply(desired: DesiredState, context: WriteContext): Promise<DeviceState | undefined> {
    const { target, signal } = context;
    const look = desired.on === false ? undefined : lookFrame(this.model, target);
    // No light says whether it is on, so "on" by itself is always sent; a new look for a lit light needs none.
    const lit = this.switchedOn && this.device.available && hasAny(desired, LOOK_KEYS);
    // Adaptive Lighting resumes at every start, and must not light a lamp that was switched off with its own button.
    const isDrift = context.cause.source === 'adaptive-lighting' && this.device.lastAsked === this.lastWish;
    this.lastWish = this.device.lastAsked;
    const switches = context.frame ? desired.on !== undefined : !lit && !isDrift;
    const frames = [...(switches ? [powerFrame(look !== undefined)] : []), ...(look ? [look.frame] : [])];
    const send = async (route: Route): Promise<boolean> => {
      this.reader.noteCommand();
      const { endpoint } = this.member.network;
      return (await Promise.all(frames.map((frame) => endpoint.tell(route, toAccessMessage(frame))))).every(Boolean);
    };
    if (switches) this.switchedOn = false;
    if (context.frame && !switches) return this.paint(send, signal);
    // A frame that switches is confirmed like a command: no later frame would make up for its loss.
    if (context.frame) this.refuseWhileAbsent();
    try {
      this.reached(await this.member.deliver(send, { signal }));
    } catch (error) {
      throw this.failed(error);
    }
    if (switches) this.switchedOn = look !== undefined;
    if (context.frame) return undefined;
    if (this.reader.answered) this.checkIn(CHECK_SOON_MS);
    return look?.assumed;
  }

  forget(): Promise<string> {
    return this.options.forget(this);
  }

  /** Takes a failure for what it says about the light, and returns it in words for the user. */
  failed(error: unknown): HearthError {
    const { presence, record } = this.member;
    const code = error instanceof HearthError ? error.code : 'internal';
    const rebind = `run "hearth rebind ${record.id}"`;
    let reason = messageOf(error);
    if (code === 'not-found' && presence !== 'member') {
      if (presence === 'moved') reason = `Another app has taken it over; factory-reset it, then ${rebind}.`;
      else reason = `${record.bound ? 'It was factory-reset' : 'Its provisioning was cut short'}; ${rebind}.`;
    } else if (!record.bound && !reason.includes('rebind')) reason += ` Hearth keeps trying, or ${rebind}.`;
    if (code !== 'stopped' && !this.scope.closed) {
      this.device.markUnavailable(reason, { quiet: this.options.radio.status.state === 'unavailable' });
      this.checkIn(this.retries.next());
    }
    return new HearthError(code === 'not-found' ? 'unreachable' : code, reason, { cause: error });
  }

  reached({ proxy, node }: Route): void {
    this.retries.reset();
    this.device.signal = proxy.node === node ? `${proxy.bearer.link.rssi} dBm` : 'through another light';
    this.device.markAvailable();
  }

  private async paint(send: (route: Route) => Promise<boolean>, signal: AbortSignal): Promise<undefined> {
    const { network, node } = this.member;
    this.refuseWhileAbsent();
    await this.options.pacer.turn(signal);
    this.paintedAt = this.scope.clock.monotonic();
    await send(await network.routeTo(node, { signal }));
    return undefined;
  }

  /** The checks look for an absent light, with backoff. Frames would keep the radio scanning without a break. */
  private refuseWhileAbsent(): void {
    const { availability } = this.device;
    if (availability.status === 'unavailable') throw new HearthError('unreachable', availability.reason);
  }

  private checkIn(ms: number): void {
    if (!this.watching || this.checking) return;
    this.nextCheck?.cancel();
    this.nextCheck = this.scope.after(ms, () => this.check());
  }

  private async check(): Promise<void> {
    const { member, scope } = this;
    this.checking = true;
    try {
      await this.listenForModel();
      const route = await member.deliver(() => Promise.resolve(true), { signal: scope.signal, background: true });
      this.reached(route);
      const intact = await this.readBack(route).then(
        () => true,
        () => false,
      );
      this.checking = false;
      this.checkIn(intact ? this.options.pollMs : CHECK_SOON_MS);
    } catch (error) {
      this.checking = false;
      if (codeOf(error) !== 'conflict') return void this.failed(error);
      // It was heard, but the adapter is full of links that are in use. A command would make room.
      this.device.markAvailable();
      this.checkIn(this.options.pollMs);
    }
  }

  private async readBack(route: Route): Promise<void> {
    if (!route.node.answers) await this.member.probe(route);
    const animating = this.scope.clock.monotonic() - this.paintedAt < CHECK_SOON_MS;
    if (!animating) await this.reader.read(route, this.model, this.device);
  }

  /** Only some packets name the model, and a light stops advertising once it is connected. */
  private async listenForModel(): Promise<void> {
    const { network, node } = this.member;
    const known = (): boolean => (this.member.record.radioId ?? this.model.name) !== undefined;
    if (known() || this.listenedForModel || network.proxies.directTo(node)) return;
    await network.proxies.listenFor(known, { withinMs: MODEL_HEARD_WITHIN_MS, signal: this.scope.signal });
    this.listenedForModel = true;
  }

  private refresh(): void {
    this.model = this.options.modelOf(this.member.record);
    this.options.registry.attach(this.describe(), this);
  }

  private describe(): Descriptor {
    const { id, name, bluetoothAddress } = this.member.record;
    const serial = id.slice(DRIVER.length + 1);
    const info = { manufacturer: 'Godox', model: this.model.name ?? 'Mesh light', serial, address: bluetoothAddress };
    const capabilities = capabilitiesOf(this.model);
    return { id, driver: DRIVER, name, kind: 'light', capabilities, info, slow: true, writeOnly: true };
  }
}
