import type { Device } from '../../devices/device.ts';
import type { DesiredState, DeviceState } from '../../devices/state.ts';
import { type ClusterPlan, type EndpointPlan, nothing } from '../plan.ts';

export function onOff(
  isOn: (state: DeviceState) => boolean = ({ on }) => on === true,
  desire: (on: boolean) => DesiredState = (on) => ({ on }),
): ClusterPlan {
  return {
    read: (state) => ({ onOff: isOn(state) }),
    commands: {
      on: (_, channel) => channel.send(desire(true)),
      off: (_, channel) => channel.send(desire(false)),
      // Homebridge follows it with `on` or `off`.
      toggle: nothing,
    },
  };
}

/** Matter's own "switch" is a remote control, so a wall switch is a light. */
export function power({ capabilities, descriptor, kind, preferences }: Device): EndpointPlan | undefined {
  if (!capabilities.power) return undefined;
  // Anything may be behind the switch of a flow or a rule, and "lights on" must not reach it.
  const isWallSwitch = kind === 'switch' && !descriptor.virtual && !descriptor.shownByDriver;
  const shownAs = preferences.showAs ?? kind;
  const isLight = shownAs === 'light' || (shownAs === 'switch' && isWallSwitch);
  return { type: isLight ? 'OnOffLight' : 'OnOffOutlet', clusters: { onOff: onOff() } };
}

export function presets(device: Device): EndpointPlan[] {
  if (!device.preferences.matterPresets) return [];
  return (device.capabilities.presets ?? []).map(({ id, name }) => {
    const isShowing = ({ preset }: DeviceState): boolean => preset === id;
    const desire = (on: boolean): DesiredState =>
      on ? { preset: id } : isShowing(device.expected) ? { preset: null } : {};
    return { type: 'OnOffOutlet', key: `preset-${id}`, label: name, clusters: { onOff: onOff(isShowing, desire) } };
  });
}
