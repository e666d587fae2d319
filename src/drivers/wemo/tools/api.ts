import type { BackupView } from '../firmware-rules/firmware-rules.ts';
import type { NewFirmwareRule } from '../firmware-rules/new-rule.ts';
import type { FirmwareRule } from '../firmware-rules/rule.ts';
import type { LongPressStatus } from '../long-press/long-press.ts';
import type { WifiNetwork } from '../setup/networks.ts';
import type { SetupDevice, SetupProgress, SetupResult } from '../setup/wifi-setup.ts';
import type { ResetScope, Settings } from './administration.ts';
import type { RawCall, ServiceView } from './explore.ts';

export type { BackupView, FirmwareRule, LongPressStatus, NewFirmwareRule, ResetScope, ServiceView };
export type { SetupDevice, SetupProgress, SetupResult, WifiNetwork };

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
  backups: BackupView[];
}

export interface CopyReport {
  rules: { name: string; outcome: 'copied' | 'already-copied' | 'left-out'; notes: string[] }[];
}

/** What the tools can do for one device. */
export interface WemoDetails extends Settings {
  /** Absent on models without a long press. */
  longPress?: LongPressStatus;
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
  /** Works even when the device is unreachable or its rules are damaged. */
  'wemoTools.ruleBackups': { params: Target; result: BackupView[] };
  /** By default the newest backup, which undoes the last edit. */
  'wemoTools.restoreRules': { params: Edit & { backup?: number }; result: FirmwareRulesView };
  /** By default every rule. The originals stay as they are. */
  'wemoTools.copyRules': { params: Target & { rules?: string[] }; result: CopyReport };

  'wemoTools.details': { params: Target; result: WemoDetails };
  'wemoTools.rename': { params: Target & { name: string }; result: { ownName: string } };
  'wemoTools.setStandby': { params: Target & { watts: number }; result: { standbyWatts: number } };
  /** A secret: ask only when the user does. */
  'wemoTools.homeKitCode': { params: Target; result: { code: string; paired?: boolean } };
  /** Refused unless `confirm` is true. `data` is its name, icon and rules; the others take it off the network. */
  'wemoTools.reset': { params: Target & { scope: ResetScope; confirm: boolean }; result: { message: string } };
  'wemoTools.setLongPress': { params: Target & { enabled: boolean }; result: LongPressStatus };

  'wemoTools.explain': { params: Target; result: ServiceView[] };
  'wemoTools.call': { params: Target & RawCall; result: Record<string, string> };

  /** The computer that runs Homebridge must have joined the device's own `WeMo.…` network. */
  'wemoTools.setupScan': { params: { address?: string }; result: { device: SetupDevice; networks: WifiNetwork[] } };
  'wemoTools.setupJoin': {
    params: { address?: string; ssid: string; password?: string };
    update: SetupProgress;
    result: SetupResult;
  };
}
