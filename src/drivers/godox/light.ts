import type { Cause } from '../../devices/cause.ts';
import type { Device } from '../../devices/device.ts';
import type { Descriptor, DeviceDriver, WriteContext } from '../../devices/driver.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DesiredState, type DeviceState, hasAny, LOOK_KEYS, without } from '../../devices/state.ts';
import { HearthError } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import type { Radio } from '../../transports/bluetooth/radio.ts';
import type { Route } from '../../transports/mesh/node.ts';
import { CHECK_SOON_MS, Checks } from './checks.ts';
import { powerFrame, toAccessMessage } from './frames.ts';
import { capabilitiesOf, lookFrame } from './look.ts';
import { Member, type MemberOptions } from './member.ts';
import type { LightRecord } from './mesh-store.ts';
import type { Model } from './models.ts';
import type { Pacer } from './pacer.ts';
import { RecordReader } from './record-reader.ts';

export const DRIVER = 'godox';

/** A light that returns later than this may have been switched by hand meanwhile, and is left alone. */
const SETTLE_WITHIN_MS = 120_000;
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

/** One light in the device model: it carries out writes, and reads back what the light can tell. */
export class GodoxLight implements DeviceDriver {
  readonly scope: Scope;
  readonly member: Member;
  readonly device: Device;
  readonly checks: Checks;
  model: Model;
  private readonly options: LightOptions;
  private readonly reader: RecordReader;
  private listenedForModel = false;
  /** By us, in this run: the stored state may be a power cut behind. */
  private switchedOn = false;
  /** The latest wish, after a switch went out and was not confirmed. */
  private doubt?: { desired: DesiredState; cause: Cause; until: number };
  private paintedAt = -Infinity;

  constructor(options: LightOptions) {
    const { scope, registry, network } = options;
    this.options = options;
    this.scope = scope;
    this.reader = new RecordReader(network.endpoint);
    this.member = new Member({
      ...options,
      onChanged: () => this.refresh(),
      onLinkLost: () => this.device.available && this.checks.soon(),
    });
    this.model = options.modelOf(options.record);
    this.device = registry.attach(this.describe(), this);
    this.checks = new Checks({
      ...options,
      member: this.member,
      device: this.device,
      prepare: () => this.listenForModel(),
      onAnswer: (route) => this.settleDoubt().then(() => this.readBack(route)),
    });
  }

  get status(): 'ready' | 'unfinished' | 'reset' {
    const { presence, record } = this.member;
    return !record.bound ? 'unfinished' : presence === 'reset' ? 'reset' : 'ready';
  }

  get readsBack(): boolean {
    return this.reader.answered;
  }

  async apply(desired: DesiredState, context: WriteContext): Promise<DeviceState | undefined> {
    const { target, signal } = context;
    const look = desired.on === false ? undefined : lookFrame(this.model, target);
    // No light says whether it is on, so "on" by itself is always sent; a new look for a lit light needs none.
    const lit = this.switchedOn && this.device.available && hasAny(desired, LOOK_KEYS);
    // Adaptive Lighting resumes at every start, and must not light a lamp that was switched off with its own button.
    const isDrift = !context.deliberate;
    const switches = context.frame ? desired.on !== undefined : !lit && !isDrift;
    const frames = [...(switches ? [powerFrame(look !== undefined)] : []), ...(look ? [look.frame] : [])];
    let sent = false;
    const send = async (route: Route): Promise<boolean> => {
      sent = true;
      this.reader.noteCommand();
      const { endpoint } = this.member.network;
      return (await Promise.all(frames.map((frame) => endpoint.tell(route, toAccessMessage(frame))))).every(Boolean);
    };
    if (switches) this.switchedOn = false;
    if (context.frame && !switches) return this.paint(send, signal);
    // A frame that switches is confirmed like a command: no later frame would make up for its loss.
    if (context.frame) this.refuseWhileAbsent();
    try {
      this.checks.reached(await this.member.deliver(send, { signal }));
    } catch (error) {
      if (switches) this.noteFailedSwitch(desired, context, { sent });
      throw this.checks.failed(error);
    }
    if (switches) {
      this.switchedOn = look !== undefined;
      this.doubt = undefined;
    }
    if (context.frame) return undefined;
    if (this.reader.answered) this.checks.soon();
    return look?.assumed;
  }

  forget(): Promise<string> {
    return this.options.forget(this);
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

  private noteFailedSwitch(wish: DesiredState, { frame, cause }: WriteContext, { sent }: { sent: boolean }): void {
    const { doubt } = this;
    const now = this.scope.clock.monotonic();
    const inDoubt = sent || now < (doubt?.until ?? now);
    if (!inDoubt || cause === doubt?.cause) return;
    // An effect that could not start is not what the light owes; what Home goes on showing is.
    const desired = frame ? { on: this.device.state.on === true } : without(wish, ['preset']);
    // A cause of its own, by which our second try is told from a new wish.
    this.doubt = { desired, cause: { ...cause }, until: now + SETTLE_WITHIN_MS };
  }

  /** Home shows the command as failed, and the light may have obeyed it. Only sending it again makes the two agree. */
  private async settleDoubt(): Promise<void> {
    const { doubt, device, scope } = this;
    if (doubt && scope.clock.monotonic() < doubt.until && !device.busy) await device.write(doubt.desired, doubt.cause);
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
