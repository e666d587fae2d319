import type { Device } from '../../devices/device.ts';
import { clamp } from '../../support/numbers.ts';
import { type Abilities, type Channel, type ClusterPlan, type EndpointPlan, nothing } from '../plan.ts';
import { colorControl } from './color.ts';
import { Lamp } from './lamp.ts';
import { onOff } from './power.ts';

const [MIN_LEVEL, MAX_LEVEL] = [1, 254];
const UP = 0;

const toPercent = (level: number): number => clamp(Math.round(level / 2.54), 1, 100);
/** Level 1 is avoided, since it can mean off. */
const toLevel = (percent: number): number => clamp(Math.round(percent * 2.54), 2, MAX_LEVEL);

interface Options {
  optionsMask?: { executeIfOff?: boolean };
  optionsOverride?: { executeIfOff?: boolean };
}

export function light(device: Device, abilities: Abilities): EndpointPlan | undefined {
  const { power, brightness, color, whiteTemperature } = device.capabilities;
  const hasColors = abilities.color && (color ?? whiteTemperature) !== undefined;
  if (!power || !(brightness ?? hasColors)) return undefined;
  const lamp = new Lamp(device);
  const clusters = { onOff: onOff(undefined, (on) => lamp.switch(on)), levelControl: levelControl(lamp) };
  if (!hasColors) return { type: 'DimmableLight', clusters };
  return {
    type: color ? 'ExtendedColorLight' : 'ColorTemperatureLight',
    clusters: { ...clusters, colorControl: colorControl(lamp, device.capabilities) },
  };
}

function levelControl(lamp: Lamp): ClusterPlan {
  const dim = async (level: number, { optionsMask, optionsOverride }: Options, channel: Channel): Promise<void> => {
    const onlyIfOn = optionsMask?.executeIfOff && !optionsOverride?.executeIfOff;
    if (!onlyIfOn || lamp.view().on) await channel.send(lamp.show({ brightness: toPercent(level) }));
  };
  return {
    initial: { minLevel: MIN_LEVEL, maxLevel: MAX_LEVEL },
    read(state, { currentLevel }) {
      const percent = clamp(Math.round(lamp.view(state).brightness ?? 100), 1, 100);
      const agrees = typeof currentLevel === 'number' && currentLevel > 0 && toPercent(currentLevel) === percent;
      return { currentLevel: agrees ? currentLevel : toLevel(percent) };
    },
    commands: {
      moveToLevel: (request: Options & { level: number }, channel) => dim(request.level, request, channel),
      async moveToLevelWithOnOff({ level }: { level: number }, channel) {
        await channel.send(lamp.switch(level > MIN_LEVEL, { brightness: toPercent(level) }));
        // Homebridge goes on to set `onOff`, and fails the command if an "on" still has that cluster locked.
        await channel.afterCommandsOf('onOff');
      },
      async step(request: Options & { stepMode: number; stepSize: number }, channel) {
        const from = Number((await channel.shown('levelControl')).currentLevel);
        await dim(from + (request.stepMode === UP ? request.stepSize : -request.stepSize), request, channel);
      },
      async move(request: Options & { moveMode: number; rate: number | null }, channel) {
        // Homebridge refuses a rate of 0, but only after this handler.
        if (request.rate !== 0) await dim(request.moveMode === UP ? MAX_LEVEL : MIN_LEVEL, request, channel);
      },
      stop: nothing,
    },
  };
}
