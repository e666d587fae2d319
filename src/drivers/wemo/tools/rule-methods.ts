import * as z from 'zod';
import type { CopyReport, FirmwareRulesView, WemoToolsApi } from './api.ts';
import { method, type Methods } from '../../../control/method.ts';
import type { Device } from '../../../devices/device.ts';
import type { Edit } from '../firmware-rules/edits.ts';
import type { FirmwareRules, Listing } from '../firmware-rules/firmware-rules.ts';
import { newFirmwareRuleSchema } from '../firmware-rules/new-rule.ts';
import { findRule } from '../firmware-rules/rule.ts';
import { summaryOf, warningsOf } from '../firmware-rules/wording.ts';
import { isVirtual } from '../identity.ts';
import type { WemoLink } from '../link.ts';
import type { LongPress } from '../long-press/long-press.ts';
import type { DeviceRef } from '../../../rules/types.ts';
import { HearthError } from '../../../support/errors.ts';
import { wemoIdOf } from '../wemo-id.ts';
import type { ModuleContext } from '../../../host/module.ts';
import { copiesOf, whyNotCopyable } from './rule-copies.ts';

type RuleMethods = Pick<Methods<WemoToolsApi>, Extract<keyof WemoToolsApi, `${string}${'rule' | 'Rule'}${string}`>>;

interface Tools extends Pick<ModuleContext, 'registry' | 'use'> {
  rules: FirmwareRules;
  longPress: LongPress;
  linkOf: (device: Device) => WemoLink;
}

const CLOUD_NOTICE = "Rules inside a Wemo may not fire now that Belkin's cloud is gone; Hearth's own rules do.";
const BOTH_NOTE = 'The original is still enabled in the device; disable it, so that the two do not both act.';
const OUTCOMES = {
  imported: 'copied',
  changed: 'copied',
  duplicate: 'already-copied',
  'left-out': 'left-out',
} as const;

const target = z.object({ device: z.string() });
const versioned = target.extend({ version: z.int().optional() });
const oneRule = versioned.extend({ rule: z.string() });

export function firmwareRuleMethods({ registry, use, rules, longPress, linkOf }: Tools): RuleMethods {
  const refOf = (udn: string): DeviceRef => {
    const id = wemoIdOf(udn);
    return { id, name: isVirtual(udn) ? 'virtual plug' : (registry.get(id)?.name ?? udn) };
  };

  const viewOf = async (device: Device, { reason, ...listing }: Listing): Promise<FirmwareRulesView> => ({
    ...listing,
    rules: listing.rules.map((rule) => ({
      ...rule,
      summary: summaryOf(rule),
      devices: [...new Set(rule.timings.flatMap(({ targets }) => targets))].map((udn) => refOf(udn).name ?? udn),
      copyable: whyNotCopyable(rule) === undefined,
      warnings: warningsOf(rule),
    })),
    notice: [reason, listing.access !== 'unsupported' && CLOUD_NOTICE].filter(Boolean).join(' '),
    backups: await rules.backups(linkOf(device)),
  });

  const change = async (
    params: z.infer<typeof versioned>,
    editOf: (udn: string) => Edit,
  ): Promise<FirmwareRulesView> => {
    const device = registry.find(params.device);
    const link = linkOf(device);
    const edit = editOf(link.udn);
    // A Link's rules address its bulbs through columns whose meaning is unknown.
    if (edit.type === 'add' && (!device.capabilities.power || device.descriptor.info.hub !== undefined)) {
      throw new HearthError('unsupported', `Firmware rules cannot be added for ${device.name}; use a Hearth rule.`);
    }
    const stopsRule = edit.type === 'delete' || (edit.type === 'enable' && !edit.enabled);
    if (stopsRule && longPress.statusOf(device).enabled) {
      const rule = findRule((await rules.list(link)).rules, edit.rule);
      if (longPress.relies(device, rule)) {
        throw new HearthError(
          'conflict',
          `The long press of ${device.name} needs "${rule.name}"; turn that off first.`,
        );
      }
    }
    return viewOf(device, await rules.edit(link, edit, params.version));
  };

  const copy = async (device: Device, chosen?: string[]): Promise<CopyReport> => {
    const { access, reason = '', rules: all } = await rules.list(linkOf(device));
    if (access !== 'editable' && all.length === 0) throw new HearthError('unsupported', reason);
    const originals = chosen ? [...new Set(chosen.map((each) => findRule(all, each)))] : all;
    const copies = originals.flatMap((rule) => copiesOf(rule, refOf).map((candidate) => ({ rule, candidate })));
    const { entries } = await (await use('rules')).addRules(copies.map(({ candidate }) => candidate));
    return {
      rules: entries.map(({ name, status, notes }, index) => {
        const bothAct = status !== 'left-out' && copies[index]?.rule.enabled;
        return { name, outcome: OUTCOMES[status], notes: bothAct ? [...notes, BOTH_NOTE] : notes };
      }),
    };
  };

  return {
    'wemoTools.rules': method(target, async (params) => {
      const device = registry.find(params.device);
      return viewOf(device, await rules.list(linkOf(device)));
    }),
    'wemoTools.addRule': method(versioned.extend({ rule: newFirmwareRuleSchema }), ({ rule, ...params }) =>
      change(params, (udn) => ({ type: 'add', udn, rule })),
    ),
    'wemoTools.enableRule': method(oneRule.extend({ enabled: z.boolean() }), ({ rule, enabled, ...params }) =>
      change(params, () => ({ type: 'enable', rule, enabled })),
    ),
    'wemoTools.deleteRule': method(oneRule, ({ rule, ...params }) => change(params, () => ({ type: 'delete', rule }))),
    'wemoTools.ruleBackups': method(target, ({ device }) => rules.backups(linkOf(registry.find(device)))),
    'wemoTools.restoreRules': method(versioned.extend({ backup: z.int().optional() }), async (params) => {
      const device = registry.find(params.device);
      const restored = await rules.restore(linkOf(device), params.backup, params.version);
      return viewOf(device, (await longPress.recheck(device)) ? await rules.list(linkOf(device)) : restored);
    }),
    'wemoTools.copyRules': method(target.extend({ rules: z.array(z.string()).optional() }), (params) =>
      copy(registry.find(params.device), params.rules),
    ),
  };
}
