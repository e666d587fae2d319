import type { Device } from '../../devices/device.ts';
import type { Abilities, EndpointPlan } from '../plan.ts';
import { fan } from './fan.ts';
import { heater } from './heater.ts';
import { light } from './light.ts';
import { battery, energy } from './meters.ts';
import { power, presets } from './power.ts';
import { sensors } from './sensors.ts';

/** The endpoints that stand for a device. The first bears its name, its battery and its meter. */
export function plansFor(device: Device, abilities: Abilities): EndpointPlan[] {
  const control = heater(device) ?? fan(device) ?? light(device, abilities) ?? power(device);
  const [first, ...others] = [...(control ? [control] : []), ...sensors(device), ...presets(device)];
  if (!first) return [];
  const clusters = { ...first.clusters, ...battery(device), ...(abilities.energy && energy(device)) };
  return [{ ...first, label: undefined, clusters }, ...others];
}
