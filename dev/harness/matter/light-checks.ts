import assert from 'node:assert/strict';
import { eventually } from '../wait.ts';
import { assertHas, type Check } from './home.ts';

const OPTIONS = { transitionTime: 0, optionsMask: {}, optionsOverride: {} };
const level = (value: number): Record<string, unknown> => ({ ...OPTIONS, level: value });
const color = (hue: number, saturation: number): Record<string, unknown> => ({ ...OPTIONS, hue, saturation });
const white = (mireds: number): Record<string, unknown> => ({ ...OPTIONS, colorTemperatureMireds: mireds });

export const LIGHT_CHECKS: Check[] = [
  [
    'a dimmer follows levels and steps, and its own slider shows',
    async (home) => {
      const {
        matter,
        wemos: { dimmer },
      } = home;
      await matter.send('Dimmer', 'levelControl.moveToLevelWithOnOff', level(100));
      assert.deepEqual([dimmer.on, dimmer.brightness, dimmer.calls('SetBinaryState').length], [true, 39, 1]);
      await home.shows('Dimmer', 'onOff', { onOff: true });
      await home.shows('Dimmer', 'levelControl', { currentLevel: 100 });
      await matter.send('Dimmer', 'levelControl.step', { ...OPTIONS, stepMode: 0, stepSize: 27 });
      assert.equal(dimmer.brightness, 50);
      await dimmer.slide(80);
      await home.shows('Dimmer', 'levelControl', { currentLevel: 203 });
      await matter.send('Dimmer', 'levelControl.moveToLevelWithOnOff', level(1));
      assert.equal(dimmer.on, false);
      await home.shows('Dimmer', 'onOff', { onOff: false });
      await home.shows('Dimmer', 'levelControl', { currentLevel: 203 });
    },
  ],
  [
    'a step that Homebridge keeps to itself is taken back',
    async (home) => {
      await home.matter.send('Dimmer', 'levelControl.stepWithOnOff', { ...OPTIONS, stepMode: 1, stepSize: 100 });
      await home.shows('Dimmer', 'levelControl', { currentLevel: 203 });
      await home.shows('Dimmer', 'onOff', { onOff: false });
      assert.deepEqual([home.wemos.dimmer.on, home.wemos.dimmer.brightness], [false, 80]);
    },
  ],
  [
    'a colour light takes hue, xy and white, one write each, and shows changes from elsewhere',
    async (home) => {
      const {
        matter,
        bulb,
        wemos: { link },
      } = home;
      await matter.send('Bulb', 'onOff.on');
      const colorWrites = (): number =>
        link.calls('SetDeviceStatus').filter(({ DeviceStatusList }) => DeviceStatusList?.includes('10300')).length;
      await matter.send('Bulb', 'colorControl.moveToHueAndSaturation', color(85, 254));
      assert.match(bulb.values[10300] ?? '', /^1966\d:3932\d:/);
      assert.equal(colorWrites(), 1);
      await home.shows('Bulb', 'colorControl', { colorMode: 0, currentHue: 85, currentSaturation: 254 });
      await matter.send('Bulb', 'colorControl.moveToColorTemperature', white(300));
      assert.match(bulb.values[30301] ?? '', /^300:/);
      await home.shows('Bulb', 'colorControl', { colorMode: 2, colorTemperatureMireds: 300 });
      await matter.send('Bulb', 'colorControl.moveToColor', { ...OPTIONS, colorX: 9830, colorY: 3932 });
      await home.has('Bulb', { colorMode: 'color', hue: 240, saturation: 100 });
      await home.shows('Bulb', 'colorControl', { colorMode: 1, currentX: 9830, currentHue: 169 });
      await home.bridge.control.call('devices.set', { device: 'Bulb', state: { kelvin: 4000 } });
      await home.shows('Bulb', 'colorControl', { colorMode: 2, colorTemperatureMireds: 250 });
    },
  ],
  [
    'on, level and colour end the same in any order, also on a slow light',
    async (home) => {
      const {
        matter,
        wemos: { link },
      } = home;
      link.faults.replyDelayMs = 100;
      for (const [round, order] of ['nlc', 'ncl', 'lnc', 'lcn', 'cnl', 'cln'].entries()) {
        await matter.send('Bulb', 'onOff.off');
        const dim = round % 2 ? 'moveToLevel' : 'moveToLevelWithOnOff';
        const commands: Record<string, Parameters<typeof matter.send>> = {
          n: ['Bulb', 'onOff.on'],
          l: ['Bulb', `levelControl.${dim}`, level(Math.round(127 + round * 25.4))],
          c: ['Bulb', 'colorControl.moveToHueAndSaturation', color(round % 2 ? 127 : 0, 254)],
        };
        const sent = Array.from(order).flatMap((key) => (commands[key] ? [commands[key]] : []));
        await Promise.all(sent.map((command) => matter.send(...command)));
        assertHas(
          await home.stateOf('Bulb'),
          { on: true, brightness: 50 + round * 10, hue: round % 2 ? 180 : 0 },
          order,
        );
      }
      link.faults = {};
    },
  ],
  [
    'a level or a colour leaves a light off, and comes with the next "on"',
    async (home) => {
      const { matter, strip } = home;
      await matter.send('Strip', 'levelControl.moveToLevel', level(254));
      await matter.send('Strip', 'colorControl.moveToHueAndSaturation', color(127, 254));
      await home.shows('Strip', 'colorControl', { currentHue: 127 });
      assert.equal(strip.state.on, false);
      await matter.send('Strip', 'onOff.on');
      await eventually(() => assert.deepEqual([strip.state.on, strip.state.rgb], [true, [0, 255, 255]]));
      await home.shows('Strip', 'onOff', { onOff: true });
    },
  ],
  [
    'a white light keeps to its range',
    async (home) => {
      await home.shows('Key light', 'colorControl', {
        colorTempPhysicalMinMireds: 154,
        colorTempPhysicalMaxMireds: 357,
      });
      await home.matter.send('Key light', 'levelControl.moveToLevelWithOnOff', level(127));
      await home.matter.send('Key light', 'colorControl.moveToColorTemperature', white(600));
      await home.has('Key light', { on: true, brightness: 50, kelvin: 2800 });
      await home.shows('Key light', 'colorControl', { colorTemperatureMireds: 357 });
    },
  ],
];
