import type { Cause } from '../devices/cause.ts';
import type { Device } from '../devices/device.ts';
import type { DeviceDriver } from '../devices/driver.ts';
import type { Registry } from '../devices/registry.ts';
import { WriteError } from '../devices/write-error.ts';
import type { Scope } from '../support/scope.ts';
import { actionsOf } from './actions.ts';
import type { RuleStore } from './rule-store.ts';
import type { Rule, Scene } from './types.ts';

const DRIVER = 'rules';
/** Long enough for the user to see in Home that the switch responded. */
const SPRING_BACK_MS = 1000;

export interface HomeSwitchesOptions {
  scope: Scope;
  registry: Registry;
  store: RuleStore;
  enable: (ruleId: string, enabled: boolean, cause: Cause) => Promise<unknown>;
  runScene: (sceneId: string, cause: Cause) => Promise<unknown>;
}

export function alertSensorId(ruleId: string): string {
  return `${DRIVER}-alert-${ruleId}`;
}

/** Keeps a virtual switch for each rule and scene that asks for one, and a sensor for each rule that raises an alert. */
export function showInHome(options: HomeSwitchesOptions): void {
  const { scope, registry, store } = options;
  const sync = (cause: Cause = { source: 'startup' }): void => {
    const shown = new Set<Device>();
    for (const rule of store.rules.filter((each) => each.showInHome)) {
      const device = attach(registry, rule, 'Rule', {
        async apply({ on = true }, write) {
          await options.enable(rule.id, on, write.cause);
          return undefined;
        },
      });
      device.report({ on: rule.enabled }, cause);
      shown.add(device);
    }
    for (const rule of store.rules) {
      if (actionsOf(rule).some(({ type }) => type === 'alert')) shown.add(attachAlert(registry, rule));
    }
    for (const scene of store.scenes.filter((each) => each.showInHome)) {
      // Reported as a first reading, which keeps it out of the activity list.
      const springBack = (): void => device.report({ on: false }, { source: 'startup' });
      const device = attach(registry, scene, 'Scene', {
        async apply({ on }, write) {
          if (on) await options.runScene(scene.id, write.cause);
          scope.after(SPRING_BACK_MS, springBack);
          return undefined;
        },
      });
      springBack();
      shown.add(device);
    }
    for (const device of registry.ofDriver(DRIVER).filter((each) => !shown.has(each))) {
      // While the rules may yet be restored, their switches keep their rooms and automations.
      if (store.lost) device.markUnavailable('The stored rules are damaged.', { quiet: true });
      else registry.remove(device);
    }
  };
  scope.onClose(store.on(({ cause }) => sync(cause)));
  sync();
}

/** A motion sensor, because Home can notify for one. */
function attachAlert(registry: Registry, { id, name }: Rule): Device {
  const sensor = registry.attach(
    {
      id: alertSensorId(id),
      driver: DRIVER,
      name,
      kind: 'sensor',
      capabilities: { motion: true },
      info: { manufacturer: 'Hearth', model: 'Alert' },
      virtual: true,
    },
    { apply: () => Promise.reject(new WriteError('refused', 'An alert cannot be set.')) },
  );
  if (sensor.state.motion === undefined) sensor.report({ motion: false }, { source: 'startup' });
  sensor.markAvailable();
  return sensor;
}

function attach(registry: Registry, { id, name }: Rule | Scene, model: 'Rule' | 'Scene', driver: DeviceDriver): Device {
  const device = registry.attach(
    {
      id: `${DRIVER}-${model.toLowerCase()}-${id}`,
      driver: DRIVER,
      name,
      kind: 'switch',
      capabilities: { power: true },
      info: { manufacturer: 'Hearth', model },
      virtual: true,
      slow: model === 'Scene',
    },
    driver,
  );
  device.markAvailable();
  return device;
}
