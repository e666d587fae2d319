import type { Action, TriggerAction } from './types.ts';

/** Whether the action leaves a device on or off. `either` depends on the moment, and undefined leaves it as it was. */
export function powerOf(action: TriggerAction): 'on' | 'off' | 'either' | undefined {
  switch (action.type) {
    case 'on':
    case 'off':
      return action.type;
    case 'toggle':
    case 'mirror':
    case 'opposite':
      return 'either';
    case 'set': {
      if (action.on === false || action.brightness === 0) return 'off';
      const { on, brightness, hue, saturation, kelvin, rgbw, builtInEffect } = action;
      return [on, brightness, hue, saturation, kelvin, rgbw, builtInEffect].some((each) => each !== undefined)
        ? 'on'
        : undefined;
    }
    case 'effect':
      return action.seconds ? undefined : 'on';
    case 'notify':
    case 'scene':
    case 'stop-effect':
    case 'alert':
    case 'webhook':
    case 'publish':
    case 'rule':
      return undefined;
  }
}

/** How an action such as "on for 20 minutes" ends. */
export function switchBackOf(action: TriggerAction): { action: Action; ms: number } | undefined {
  if ((action.type !== 'on' && action.type !== 'off') || !action.seconds) return undefined;
  const { type, seconds, ...fade } = action;
  return { action: { type: type === 'on' ? 'off' : 'on', ...fade }, ms: seconds * 1000 };
}
