import { truncate } from '../../../support/text.ts';
import type { Family, FamilyContext, FamilyFactory } from '../family.ts';
import { typeOf } from '../identity.ts';
import { coffeeMaker } from './coffee.ts';
import { crockpot } from './crockpot.ts';
import { dimmer } from './dimmer.ts';
import { heater } from './heater.ts';
import { humidifier, purifier } from './holmes.ts';
import { insight } from './insight.ts';
import { linkBridge } from './link-bridge.ts';
import { maker } from './maker.ts';
import { motionSensor } from './motion.ts';
import { plainSwitch } from './switch.ts';

/** By the start of the device type, which may go on with a revision letter, as in `HeaterB`. */
const FAMILIES: Record<string, FamilyFactory> = {
  controllee: (context) => plainSwitch(context, 'outlet'),
  outdoor: (context) => plainSwitch(context, 'outlet'),
  lightswitch: (context) => plainSwitch(context, 'switch'),
  dimmer,
  insight,
  sensor: motionSensor,
  netcamsensor: motionSensor,
  maker,
  bridge: linkBridge,
  crockpot,
  coffeemaker: coffeeMaker,
  humidifier,
  airpurifier: purifier,
  heater,
};

export function familyOf(context: FamilyContext): Family {
  const { description, scope } = context;
  const type = typeOf(description);
  const factory = Object.entries(FAMILIES).find(([start]) => type.startsWith(start))?.[1];
  if (factory) return factory(context);
  const [name, model] = [description.friendlyName, description.deviceType].map((text) => truncate(text, 64));
  scope.log.info(`${name} is a Wemo model that Hearth does not know (${model}); it is used as a switch.`);
  // As a relay, an unknown model is never blinked: what it switches is not known.
  return plainSwitch(context, 'relay');
}
