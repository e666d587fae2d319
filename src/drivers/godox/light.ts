import type { Device } from '../../devices/device.ts';
import type { Descriptor, DeviceDriver, WriteContext } from '../../devices/driver.ts';
import type { Registry } from '../../devices/registry.ts';
import { type DesiredState, type DeviceState, hasAny, LOOK_KEYS } from '../../devices/state.ts';
import { WriteError } from '../../devices/write-error.ts';
import { untilAborted } from '../../support/deadline.ts';
import { codeOf } from '../../support/errors.ts';
import type { Scope } from '../../support/scope.ts';
import { Dispatch } from '../../transports/bluetooth/dispatch.ts';
import type { Radio } from '../../transports/bluetooth/radio.ts';
import type { Route } from '../../transports/mesh/node.ts';
import { POLL_SOON_MS, LightPoller } from './light-poller.ts';
import { powerFrame, toAccessMessage } from './frames.ts';
import { capabilitiesOf, hasLook, lookFrame } from './look.ts';
import { GodoxNode, type GodoxNodeOptions } from './godox-node.ts';
import type { LightRecord } from './mesh-store.ts';
import type { Model } from './models.ts';
import type { Pacer } from './pacer.ts';
import { RecordReader } from './record-reader.ts';

export const DRIVER = 'godox';

const MODEL_HEARD_WITHIN_MS = 3000;
const UNCONFIRMED = 'The light answers, but did not confirm the command; move it closer.';

/** Resolves with false if the light did not acknowledge every segment of a long frame. */
type Send = (route: Route) => Promise<boolean>;

export interface LightOptions extends Omit<GodoxNodeOptions, 'onChanged' | 'onLinkLost'> {
  registry: Registry;
  radio: Radio;
  /** Limits the rate of animation frames for the whole network. */
  pacer: Pacer;
  pollMs: number;
  modelOf: (record: LightRecord) => Model;
  forget: (light: GodoxLight) => Promise<string>;
}

/** One light in the device model: it carries out writes, and reads back what the light can tell. */
export class GodoxLight implements DeviceDriver {
  readonly scope: Scope;
  readonly godoxNode: GodoxNode;
  readonly device: Device;
  readonly poller: LightPoller;
  model: Model;
  private readonly options: LightOptions;
  private readonly reader: RecordReader;
  private listenedForModel = false;
  /** Whether Hearth switched the light on in this run. The stored state may be older than a power cut. */
  private switchedOn = false;
  private paintedAt = -Infinity;

  constructor(options: LightOptions) {
    const { scope, registry, network } = options;
    this.options = options;
    this.scope = scope;
    this.reader = new RecordReader(network.endpoint);
    this.godoxNode = new GodoxNode({
      ...options,
      onChanged: () => this.refresh(),
      onLinkLost: () => this.device.available && this.poller.soon(),
    });
    this.model = options.modelOf(options.record);
    this.device = registry.attach(this.describe(), this);
    this.poller = new LightPoller({
      ...options,
      godoxNode: this.godoxNode,
      device: this.device,
      prepare: () => this.listenForModel(),
      onAnswer: (route) => this.readBack(route),
    });
  }

  get status(): 'ready' | 'unfinished' | 'reset' {
    const { presence, record } = this.godoxNode;
    return !record.bound ? 'unfinished' : presence === 'reset' ? 'reset' : 'ready';
  }

  get readsBack(): boolean {
    return this.reader.answered;
  }

  async apply(desired: DesiredState, context: WriteContext): Promise<DeviceState | undefined> {
    const { target, frame, deliberate, resync, signal } = context;
    const { availability } = this.device;
    // The poller looks for an absent light, with backoff. Frames would keep the radio scanning without a break.
    if (frame && availability.status === 'unavailable') throw new WriteError('not-sent', availability.reason);
    const on = (resync ? target : desired).on !== false;
    const look = on && hasLook(this.model) ? lookFrame(this.model, target) : undefined;
    // No light says whether it is on, so "on" by itself is always sent; a new look for a lit light needs none.
    const lit = this.switchedOn && this.device.available && hasAny(desired, LOOK_KEYS);
    // Adaptive Lighting resumes at every start, and must not light a lamp that was switched off with its own button.
    const switches = resync || (frame ? desired.on !== undefined : deliberate && !lit);
    const frames = [...(switches ? [powerFrame(on)] : []), ...(look ? [look.frame] : [])];
    const dispatch = new Dispatch(signal);
    const send: Send = async (route) => {
      this.reader.noteCommand();
      const tell = (each: Buffer): Promise<boolean> =>
        this.godoxNode.network.endpoint.tell({ ...route, beforeSend: dispatch.beforeSend }, toAccessMessage(each));
      return (await Promise.all(frames.map(tell))).every(Boolean);
    };
    // A frame that switches is confirmed like a command: no later frame would make up for its loss.
    if (frame && !switches) return this.paint(send, dispatch);
    if (switches) this.switchedOn = false;
    await this.command(send, dispatch);
    if (switches) this.switchedOn = on;
    if (frame) return undefined;
    if (this.reader.answered) this.poller.soon();
    return look?.assumed;
  }

  forget(): Promise<string> {
    return this.options.forget(this);
  }

  private async command(send: Send, dispatch: Dispatch): Promise<void> {
    const { signal } = dispatch;
    const delivering = untilAborted(this.godoxNode.deliver(send, { signal }), signal);
    const { route, confirmed } = await delivering.catch((error: unknown) => {
      const code = codeOf(error);
      // The write was withdrawn. A poll takes over its connect, and checks whether the light is present.
      if (code === 'stopped') this.poller.soon();
      const isRefusal = code === 'refused' || code === 'unsupported';
      throw WriteError.from(
        code === 'stopped' ? error : this.poller.failed(error),
        isRefusal ? 'refused' : dispatch.delivery,
      );
    });
    this.poller.reached(route);
    if (!confirmed) throw new WriteError(dispatch.delivery, UNCONFIRMED, { transient: true });
  }

  private async paint(send: Send, dispatch: Dispatch): Promise<undefined> {
    const { network, node } = this.godoxNode;
    const { signal } = dispatch;
    try {
      await this.options.pacer.turn(signal);
      this.paintedAt = this.scope.clock.monotonic();
      await untilAborted(network.routeTo(node, { signal }).then(send), signal);
      return undefined;
    } catch (error) {
      throw WriteError.from(error, dispatch.delivery);
    }
  }

  private async readBack(route: Route): Promise<void> {
    if (!route.node.answers) await this.godoxNode.probe(route);
    const animating = this.scope.clock.monotonic() - this.paintedAt < POLL_SOON_MS;
    if (!animating) await this.reader.read(route, this.model, this.device);
  }

  /** Only some packets name the model, and a light stops advertising once it is connected. */
  private async listenForModel(): Promise<void> {
    const { network, node } = this.godoxNode;
    const known = (): boolean => (this.godoxNode.record.radioId ?? this.model.name) !== undefined;
    if (known() || this.listenedForModel || network.proxies.directTo(node)) return;
    await network.proxies.listenFor(known, { withinMs: MODEL_HEARD_WITHIN_MS, signal: this.scope.signal });
    this.listenedForModel = true;
  }

  private refresh(): void {
    this.model = this.options.modelOf(this.godoxNode.record);
    this.options.registry.attach(this.describe(), this);
  }

  private describe(): Descriptor {
    const { id, name, bluetoothAddress } = this.godoxNode.record;
    const serial = id.slice(DRIVER.length + 1);
    const info = { manufacturer: 'Godox', model: this.model.name ?? 'Mesh light', serial, address: bluetoothAddress };
    const capabilities = capabilitiesOf(this.model);
    return { id, driver: DRIVER, name, kind: 'light', capabilities, info, slow: true, writeOnly: true };
  }
}
