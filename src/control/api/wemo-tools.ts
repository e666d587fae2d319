import type { FirmwareRule, NewFirmwareRule } from '../../drivers/wemo/firmware-rules/rule.ts';

export type { FirmwareRule, NewFirmwareRule };

export interface FirmwareRuleView extends FirmwareRule {
  /** Such as "On at 17:00 and off at 21:00, every day". */
  summary: string;
  /** The names of the devices that it switches; the UDN of one that Hearth does not know. */
  devices: string[];
  copyable: boolean;
  warnings: string[];
}

export interface FirmwareRulesView {
  /** `read-only` and `unsupported` come with a `notice` that says why. */
  access: 'editable' | 'read-only' | 'unsupported';
  /** Pass it with an edit, to have the edit refused if the rules have changed since. */
  version: number;
  rules: FirmwareRuleView[];
  /** Always to be shown. */
  notice: string;
  /** Newest first. `at` is ISO 8601, UTC; `before` is the edit that followed, such as `deleting "Porch"`. */
  backups: { id: number; at: string; before: string }[];
}

export interface CopyReport {
  rules: { name: string; outcome: 'copied' | 'already-copied' | 'left-out'; notes: string[] }[];
}

export interface ServiceView {
  name: string;
  type: string;
  actions: { name: string; arguments: { name: string; direction: 'in' | 'out' }[] }[];
  /** Why the actions could not be listed. */
  problem?: string;
}

/** What the tools can do for one device. */
export interface WemoDetails {
  /** The name that the device itself holds. */
  ownName: string;
  /** Absent where the firmware does not tell. */
  signalPercent?: number;
  /** Insight only. */
  standbyWatts?: number;
  hasHomeKitCode: boolean;
  /** Absent on models without a long press. `configured`: config.json turns it on. `problem`: why it is not working. */
  longPress?: { enabled: boolean; configured: boolean; problem?: string };
}

/** `data`: name, icon and rules. `wifi` and `everything` take the device off the network. */
export type ResetScope = 'data' | 'wifi' | 'everything';

export interface WifiNetwork {
  ssid: string;
  channel: number;
  signalPercent: number;
  auth: string;
  cipher: string;
  open: boolean;
  /** Why the device cannot join it. */
  problem?: string;
}

export interface SetupDevice {
  name: string;
  model: string;
  serial: string;
}

export interface SetupProgress {
  step: 'finding' | 'scanning' | 'joining' | 'finishing';
  message: string;
}

/** `confirmed` is false if the device left its own network before it said that it had joined, as some do. */
export interface SetupResult {
  device: SetupDevice;
  ssid: string;
  confirmed: boolean;
  message: string;
}

/** An id or a name. */
interface Target {
  device: string;
}

interface Edit extends Target {
  version?: number;
}

/** `rule` is a firmware rule's id or name. `address` is `host[:port]`; by default, where a reset device sits. */
export interface WemoToolsApi {
  'wemoTools.rules': { params: Target; result: FirmwareRulesView };
  'wemoTools.addRule': { params: Edit & { rule: NewFirmwareRule }; result: FirmwareRulesView };
  'wemoTools.enableRule': { params: Edit & { rule: string; enabled: boolean }; result: FirmwareRulesView };
  'wemoTools.deleteRule': { params: Edit & { rule: string }; result: FirmwareRulesView };
  /** By default the newest backup, which undoes the last edit. */
  'wemoTools.restoreRules': { params: Edit & { backup?: number }; result: FirmwareRulesView };
  /** By default every rule. The originals stay as they are. */
  'wemoTools.copyRules': { params: Target & { rules?: string[] }; result: CopyReport };

  'wemoTools.details': { params: Target; result: WemoDetails };
  'wemoTools.rename': { params: Target & { name: string }; result: { ownName: string } };
  'wemoTools.setStandby': { params: Target & { watts: number }; result: { standbyWatts: number } };
  /** A secret: ask only when the user does. */
  'wemoTools.homeKitCode': { params: Target; result: { code: string; paired?: boolean } };
  /** Refused unless `confirm` is true. */
  'wemoTools.reset': { params: Target & { scope: ResetScope; confirm: boolean }; result: { message: string } };
  'wemoTools.setLongPress': { params: Target & { enabled: boolean }; result: NonNullable<WemoDetails['longPress']> };

  'wemoTools.explain': { params: Target; result: ServiceView[] };
  'wemoTools.call': {
    params: Target & { service: string; action: string; arguments?: Record<string, string> };
    result: Record<string, string>;
  };

  /** The computer that runs Homebridge must have joined the device's own `WeMo.…` network. */
  'wemoTools.setupScan': { params: { address?: string }; result: { device: SetupDevice; networks: WifiNetwork[] } };
  'wemoTools.setupJoin': {
    params: { address?: string; ssid: string; password?: string };
    update: SetupProgress;
    result: SetupResult;
  };
}
