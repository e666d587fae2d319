import { rulesMethods } from './api.ts';
import type { RuleServices } from '../devices/actions.ts';
import type { Cause } from '../devices/cause.ts';
import { checkRules } from './doctor.ts';
import { Rules } from './service.ts';
import type { Broker } from './targetless.ts';
import type { Candidate, ImportReport } from './types.ts';
import { rememberZone } from './zone-record.ts';
import type { ModuleContext, Started } from '../host/module.ts';

export interface StartedRules extends Started, RuleServices {
  runScene(idOrName: string, cause: Cause): Promise<void>;
  /** Resolves once they are on disk. Adding the same rules again changes nothing. */
  addRules(candidates: readonly Candidate[], options?: { dryRun?: boolean }): Promise<ImportReport>;
}

export function start({ scope, storage, registry, config, use }: ModuleContext): StartedRules {
  const { url, topic_prefix: flows, devices_prefix: devices, publish_devices: obeysDevices } = config.mqtt;
  const isBelow = (topic: string, prefix: string, rest: RegExp): boolean =>
    topic.startsWith(`${prefix}/`) && rest.test(topic.slice(prefix.length + 1));
  const broker: Broker = {
    feedsHearth: (topic) =>
      isBelow(topic, flows, /^to(\/|$)/) || (obeysDevices && isBelow(topic, devices, /^([^/]*\/set|scene\/run)$/)),
    publish: async (topic, payload) => (await use('mqtt')).publish(topic, payload),
  };
  const rules = new Rules({
    scope,
    storage,
    registry,
    place: config.location,
    settings: config.rules,
    effects: async () => (await use('effects')).effects,
    broker: url === undefined ? undefined : broker,
  });
  rules.engine.results.on((id) => {
    const [rule, firing] = [rules.store.rule(id), rules.engine.outcomes.lastOf(id)];
    // A history that cannot start has said so itself.
    const started = use('history').catch(() => undefined);
    if (rule && firing) scope.run(async () => (await started)?.history.noteRule({ rule, firing }));
  });
  const zoneFindings = rememberZone(scope, storage, rules.store);
  return {
    methods: rulesMethods(rules),
    check: async () => [...(await checkRules(rules)), ...zoneFindings],
    async runScene(idOrName, cause) {
      await rules.runScene(idOrName, cause);
    },
    switchFor: (device, action, cause) => rules.switchFor(device, action, cause),
    addRules: (candidates, options) => rules.import({ rules: candidates }, options),
  };
}
