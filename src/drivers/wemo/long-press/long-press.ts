import type { Device } from '../../../devices/device.ts';
import type { DeviceEvent } from '../../../devices/events.ts';
import type { Registry } from '../../../devices/registry.ts';
import { without } from '../../../devices/state.ts';
import { Backoff } from '../../../support/backoff.ts';
import type { Timer } from '../../../support/clock.ts';
import { codeOf, HearthError, messageOf, toError } from '../../../support/errors.ts';
import type { Finding } from '../../../support/finding.ts';
import { KeyedQueue } from '../../../support/keyed-queue.ts';
import type { Scope } from '../../../support/scope.ts';
import type { Storage } from '../../../support/storage.ts';
import type { FirmwareRules } from '../firmware-rules/firmware-rules.ts';
import type { FirmwareRule } from '../firmware-rules/rule.ts';
import { DRIVER, isSameUdn } from '../identity.ts';
import type { WemoLink } from '../link.ts';
import { hasLongPress } from '../tools/firmware.ts';
import { Choices } from './choices.ts';
import { VirtualPlug } from './virtual-plug.ts';

const NEEDS_MULTICAST =
  'A switch finds Hearth by multicast, which is off while "wemo.discovery" is false; turn that on to use the long press.';

export interface LongPressOptions {
  scope: Scope;
  storage: Storage;
  registry: Registry;
  rules: FirmwareRules;
  linkOf: (device: Device) => WemoLink;
  config: { discovery: boolean; longPress: readonly string[] };
}

export interface LongPressStatus {
  enabled: boolean;
  /** The long press is turned on in config.json. */
  configured: boolean;
  /** Why the switch is not yet as `enabled` says. */
  problem?: string;
}

/** The latest attempt to make one switch's rules match the user's choice. */
interface Progress {
  wanted: boolean;
  problem?: string;
  retry?: Timer;
  backoff: Backoff;
}

/**
 * A switch sends no event for a long press; it runs a stored rule that toggles other Wemos. So Hearth emulates a plug,
 * and keeps that plug among the rule's targets on exactly the switches that the user chose.
 */
export class LongPress {
  private readonly options: LongPressOptions;
  private readonly choices: Choices;
  private readonly plug: VirtualPlug;
  private readonly queue = new KeyedQueue();
  private readonly progress = new Map<string, Progress>();

  constructor(options: LongPressOptions) {
    const { scope, storage, registry } = options;
    this.options = options;
    this.choices = new Choices(storage);
    this.plug = new VirtualPlug(scope, this.choices);
    scope.onClose(registry.on((event) => this.notice(event)));
    for (const device of registry.ofDriver(DRIVER)) this.review(device);
  }

  statusOf(device: Device): LongPressStatus {
    const { problem } = this.progress.get(device.id) ?? {};
    return { enabled: this.isWanted(device), configured: this.isConfigured(device), problem };
  }

  /** Turning on succeeds or changes nothing. Turning off always succeeds: an absent switch is cleaned later. */
  async set(device: Device, enabled: boolean): Promise<LongPressStatus> {
    if (!enabled && this.isConfigured(device)) {
      throw new HearthError('conflict', `"wemo.longPress" in config.json names ${device.name}; remove it there.`);
    }
    const wasChosen = this.choices.has('chosen', device.id);
    if (enabled) await this.checkPossible(device);
    if (!this.isConfigured(device)) await this.choices.set('chosen', device.id, enabled);
    const failure = await this.settle(device);
    if (!enabled || !failure) return this.statusOf(device);
    await this.choices.set('chosen', device.id, wasChosen);
    if (!this.isWanted(device)) await this.settle(device);
    throw failure;
  }

  /** Whether the device's long press depends on this firmware rule. */
  relies(device: Device, { switches = [], timings }: FirmwareRule): boolean {
    const isOwn = switches.some((udn) => isSameUdn(udn, this.options.linkOf(device).udn));
    const isOurs = timings.some(({ targets }) => targets.some((udn) => isSameUdn(udn, this.choices.plug.udn)));
    return this.isWanted(device) && isOwn && isOurs;
  }

  /** For when the device's rules were replaced: a backup may hold our target, or lack it. False if that cannot matter. */
  async recheck(device: Device): Promise<boolean> {
    const everUsed = this.choices.plug.port !== undefined;
    if (!everUsed || !hasLongPress(await this.options.linkOf(device).describe())) return false;
    await this.choices.set('touched', device.id, true);
    await this.settle(device);
    return true;
  }

  check(): Finding[] {
    const { registry, config } = this.options;
    const check = 'Wemo long press';
    const devices = registry.ofDriver(DRIVER);
    const unknown = config.longPress.filter((entry) => !devices.some((device) => device.isCalled(entry)));
    const remedy = 'Use a name or an id that "hearth devices" lists.';
    return [
      ...unknown.map((entry): Finding => {
        return {
          check,
          status: 'warning',
          message: `"wemo.longPress" names "${entry}", which is no known Wemo.`,
          remedy,
        };
      }),
      ...devices.flatMap((device): Finding[] => {
        const { enabled, problem } = this.statusOf(device);
        if (problem) return [{ check, status: 'warning', message: problemText(device, enabled), remedy: problem }];
        if (!enabled || this.plug.port === undefined) return [];
        return [
          { check, status: 'ok', message: `Listening for ${device.name} on TCP ${this.plug.port} and UDP 1900.` },
        ];
      }),
    ];
  }

  private isConfigured(device: Device): boolean {
    return this.options.config.longPress.some((entry) => device.isCalled(entry));
  }

  private isWanted(device: Device): boolean {
    return this.choices.has('chosen', device.id) || this.isConfigured(device);
  }

  private notice({ type, device }: DeviceEvent): void {
    if (device.descriptor.driver !== DRIVER) return;
    if (type === 'added' || type === 'described') this.review(device);
    // A switch that was away may have been reset, or be on another network.
    else if (type === 'availability' && device.available) this.review(device, { again: !this.queue.isBusy(device.id) });
    else if (type === 'removed') {
      // The switch stays in `touched`, so that its rules are cleaned if it is ever found again.
      this.progress.delete(device.id);
      this.options.scope.run(() =>
        Promise.all([this.plug.ignore(device.id), this.choices.set('chosen', device.id, false)]),
      );
    }
  }

  private review(device: Device, { again = false } = {}): void {
    const wanted = this.isWanted(device);
    if (!wanted && !this.choices.has('touched', device.id) && !device.capabilities.button) return;
    if (again || this.progress.get(device.id)?.wanted !== wanted) this.options.scope.run(() => this.settle(device));
  }

  /** Makes the switch's rules match the user's choice. Resolves with the error, if there was one. */
  private settle(device: Device): Promise<Error | undefined> {
    const { scope } = this.options;
    const backoff = new Backoff({ firstMs: 30_000, maxMs: 3_600_000 });
    const progress = this.progress.get(device.id) ?? { wanted: false, backoff };
    this.progress.set(device.id, Object.assign(progress, { wanted: this.isWanted(device) }));
    return this.queue.run(device.id, async () => {
      const { wanted } = progress;
      progress.retry?.cancel();
      if (device.scope.closed) return undefined;
      try {
        await (wanted ? this.turnOn(device) : this.turnOff(device));
        progress.problem = undefined;
        progress.backoff.reset();
        return undefined;
      } catch (error) {
        const passing = ['unreachable', 'timeout'].includes(codeOf(error) ?? '');
        // An absent switch has already been logged once.
        const isNews = progress.problem !== messageOf(error) && !scope.closed && (!passing || device.available);
        progress.problem = messageOf(error);
        if (isNews) scope.log.warn(`${problemText(device, wanted)} ${progress.problem}`);
        if (passing) progress.retry = scope.after(progress.backoff.next(), () => this.settle(device));
        return toError(error);
      }
    });
  }

  private async checkPossible(device: Device): Promise<void> {
    if (!this.options.config.discovery) throw new HearthError('unsupported', NEEDS_MULTICAST);
    if (!hasLongPress(await this.options.linkOf(device).describe())) {
      const models = 'only light switches and the first dimmer do, on OpenWrt firmware';
      throw new HearthError('unsupported', `${device.name} has no long press that Hearth can hear; ${models}.`);
    }
  }

  private async turnOn(device: Device): Promise<void> {
    await this.checkPossible(device);
    const link = this.options.linkOf(device);
    await this.choices.set('touched', device.id, true);
    await this.plug.listen(device.id, { host: () => link.endpoint.host, onPress: () => device.reportPress('long') });
    await this.editRules(link, true);
    device.describe({ capabilities: { ...device.capabilities, button: true } });
  }

  private async turnOff(device: Device): Promise<void> {
    await this.plug.ignore(device.id);
    device.describe({ capabilities: without(device.capabilities, ['button']) });
    if (!this.choices.has('touched', device.id)) return;
    await this.editRules(this.options.linkOf(device), false);
    await this.choices.set('touched', device.id, false);
  }

  private async editRules(link: WemoLink, wanted: boolean): Promise<void> {
    await this.options.rules.edit(link, { type: 'long-press', udn: link.udn, target: this.choices.plug.udn, wanted });
  }
}

function problemText({ name }: Device, wanted: boolean): string {
  return wanted ? `The long press of ${name} does not work.` : `${name} still holds Hearth's long-press target.`;
}
