import { expect, test } from '@jest/globals';
import { DeviceResolver } from '../../src/rules/device-resolver.ts';
import { testHome } from '../support/home.ts';

test.each(['TEST-STRIP', ' desk ', 'strip', 'sn-1', 'be-ff-20-00-33-44', 'BEFF20003344'])(
  'commands, rules and settings all take %j for the same device',
  async (text) => {
    const { registry, scope, addDevice } = testHome();
    const { device } = addDevice('Strip', { info: { serial: 'SN-1', address: 'BE:FF:20:00:33:44' } });
    const other = addDevice('Other', { info: { address: '192.0.2.1:49153' } }).device;
    await registry.setPreferences(device, { name: 'Desk' });
    expect(registry.find(text).id).toBe(device.id);
    expect(new DeviceResolver(scope, registry).resolve({ name: text })?.id).toBe(device.id);
    expect([device.isCalled(text), other.isCalled(text)]).toEqual([true, false]);
  },
);

test("a shown name outranks another device's own, and an own name that two share is refused", async () => {
  const { registry, scope, addDevice } = testHome();
  const [first, second] = ['a', 'b'].map((id) => addDevice('Wemo', { id }).device);
  await registry.setPreferences(first!, { name: 'Kettle' });
  expect(registry.find('Wemo').id).toBe('b');
  await registry.setPreferences(second!, { name: 'Heater' });
  expect(() => registry.find('Wemo')).toThrow('use an id: a, b.');
  expect(new DeviceResolver(scope, registry).resolve({ name: 'Wemo' })).toBeUndefined();
});

test("a rule's switch answers to its id alone", () => {
  const configured = [
    { id: 'Porch', hide: true, name: 'Front' },
    { id: 'rules-rule-1', showAs: 'outlet' as const },
  ];
  const { registry, addDevice } = testHome({ configured });
  const { device } = addDevice('Porch', { id: 'rules-rule-1', virtual: true });
  expect([device.preferences, device.isCalled('Porch')]).toEqual([{ showAs: 'outlet' }, false]);
  expect(registry.find('rules-rule-1').id).toBe(device.id);
  expect(() => registry.find('Porch')).toThrow('No device is called');
});
