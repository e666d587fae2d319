import { expect, test } from '@jest/globals';
import { SimulatedPlug } from '../../dev/simulators/wemo/switches.ts';
import { fetchRules } from '../../src/drivers/wemo/firmware-rules/transfer.ts';
import { callRaw, explain } from '../../src/drivers/wemo/tools/explore.ts';
import { hasLongPress } from '../../src/drivers/wemo/tools/firmware.ts';
import { envelope, openEnvelope } from '../../src/transports/upnp/soap.ts';
import { fieldsOf } from '../../src/transports/upnp/xml.ts';
import { testHome } from '../support/home.ts';
import { describeWithRecordings, readRecording } from '../support/recordings.ts';
import { linkTo, plugIn } from './support.ts';

describeWithRecordings('the descriptions of real devices', () => {
  test.each([
    ['crockpot', 'editable', false],
    ['dimmer-v1', 'editable', true],
    ['dimmer-v2', 'unsupported', false],
    ['humidifier', 'unsupported', false],
    ['insight-v1', 'editable', false],
    ['insight-v2', 'editable', false],
    ['lightswitch-v1', 'editable', true],
    ['lightswitch-v1-old-firmware', 'unsupported', false],
    ['lightswitch-v2', 'editable', true],
    ['link-bridge', 'editable', false],
    ['link-bridge-one-bulb', 'editable', false],
    ['maker', 'editable', false],
    ['plug-wsp080', 'unsupported', false],
  ])('%s is explained and called; its rules are %s; long press: %s', async (file, access, longPress) => {
    const { udn, exchanges } = readRecording(`wemo/${file}.json`);
    const wemo = await plugIn(new SimulatedPlug());
    wemo.faults.intercept = ({ method, path, action }) => {
      if (method === 'POST') return { body: envelope('urn:any', `${action}Response`, {}) };
      const recorded = path === '/setup.xml' ? exchanges[0] : exchanges.find((each: any) => each.path === path);
      return recorded ? { body: recorded.responseBody } : { status: 404 };
    };
    const link = linkTo(testHome().scope, { udn, host: wemo.host, port: wemo.port });

    const services = await explain(link);
    expect(services.filter(({ problem }) => problem).map(({ name }) => name)).toEqual([]);
    expect(services.find(({ name }) => name === 'basicevent')?.actions).toContainEqual({
      name: 'ReSetup',
      arguments: [{ name: 'Reset', direction: 'in' }],
    });
    expect((await fetchRules(link)).access).toBe(access);
    expect(hasLongPress(await link.describe())).toBe(longPress);

    for (const { soapAction, path, requestBody } of exchanges.filter((each: any) => each.soapAction)) {
      const [service, action] = soapAction.split('#');
      const args = fieldsOf(openEnvelope(requestBody)!) as Record<string, string>;
      await callRaw(link, { service, action: action.toLowerCase(), arguments: args });
      expect(wemo.requests.at(-1)).toMatchObject({ path, action, args });
    }
  });
});
