import assert from 'node:assert/strict';
import { eventually } from '../wait.ts';
import type { Check } from './home.ts';

const SCENE = { groupId: 0, sceneId: 2 };
const ON_OFF_CLUSTER = 6;

export const HOUSEHOLD_CHECKS: Check[] = [
  [
    'a scene that is stored on the bridge works a plug, and a dead one does not stop Homebridge',
    async (home) => {
      const { matter, bridge } = home;
      const on = { clusterId: ON_OFF_CLUSTER, attributeValueList: [{ attributeId: 0, valueUnsigned8: 1 }] };
      const scene = { ...SCENE, transitionTime: 0, sceneName: 'On', extensionFieldSetStructs: [on] };
      for (const name of ['Kettle', 'Spare']) await matter.send(name, 'scenesManagement.addScene', scene);
      // With a transition, matter.js switches from a timer, where no command is left to take a failure.
      for (const transitionTime of [0, 100]) {
        await matter.send('Kettle', 'onOff.off');
        for (const name of ['Spare', 'Kettle']) {
          await matter.send(name, 'scenesManagement.recallScene', { ...SCENE, transitionTime });
        }
        await home.has('Kettle', { on: true });
        await home.shows('Kettle', 'onOff', { onOff: true });
        await home.shows('Spare', 'onOff', { onOff: false });
      }
      assert(bridge.running, bridge.log.slice(-4000));
    },
  ],
  [
    'a command ends an effect, and the history names Matter',
    async (home) => {
      const { matter, bridge, strip } = home;
      await bridge.control.call('effects.play', { devices: ['Strip'], effect: { mode: 'rainbow' } });
      const red = { hue: 0, saturation: 254, transitionTime: 0, optionsMask: {}, optionsOverride: {} };
      await matter.send('Strip', 'levelControl.moveToLevelWithOnOff', { ...red, level: 254 });
      await matter.send('Strip', 'colorControl.moveToHueAndSaturation', red);
      await eventually(async () => assert(!(await home.stateOf('Strip')).effect));
      await eventually(() => assert.deepEqual([strip.state.on, strip.state.rgb], [true, [255, 0, 0]]));
      await eventually(async () => {
        const entries = await bridge.control.call('history.list', { cause: 'matter' });
        assert(entries.some(({ name }) => name === 'Strip'));
      });
    },
  ],
];
