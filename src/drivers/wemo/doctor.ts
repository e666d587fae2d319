import type { Finding } from '../../support/finding.ts';
import { count } from '../../support/text.ts';
import type { EventStatus } from './events.ts';
import type { WemoFleet } from './fleet.ts';
import { describeUnusable } from './unreadable.ts';

export async function examine(fleet: WemoFleet): Promise<Finding[]> {
  return [await examineDiscovery(fleet), ...examineConfig(fleet), ...examineUnusable(fleet), ...examineEvents(fleet)];
}

async function examineDiscovery({ discovery, units }: WemoFleet): Promise<Finding> {
  const check = 'Wemo discovery';
  const byAddress = 'list the devices in wemo.hosts';
  if (!discovery) return { check, status: 'ok', message: 'Discovery is off, so no multicast is sent.' };
  const { addresses } = discovery;
  if (addresses.length === 0) {
    const remedy = 'Connect it to the network; the search then starts by itself.';
    return { check, status: 'problem', message: 'This computer has no IPv4 network to search.', remedy };
  }
  if (!discovery.outcome?.answers) await discovery.search();
  const { answers = 0, failure } = discovery.outcome ?? {};
  if (failure) return { check, status: 'problem', message: failure, remedy: `If that lasts, ${byAddress}.` };
  const message = `${count(answers, 'device')} answered a search from ${addresses.join(', ')}.`;
  if (answers > 0) return { check, status: 'ok', message };
  const remedy =
    units.length > 0
      ? 'Give the devices fixed addresses in your router, since a new address cannot be found.'
      : `Multicast does not cross a VLAN or a container bridge: use host networking, or ${byAddress}. With no Wemo, turn wemo.discovery off.`;
  return { check, status: 'warning', message, remedy };
}

function examineConfig({ hosts, options, units }: WemoFleet): Finding[] {
  const devices = units.flatMap((unit) => unit.devices.all);
  const strays = options.makers.filter(({ id }) => !devices.some((device) => device.isCalled(id)));
  return [
    ...hosts.flatMap(({ problem: message }): Finding[] => {
      const remedy = 'Plug the device in, or correct its entry in wemo.hosts.';
      return message === undefined ? [] : [{ check: 'Wemo addresses', status: 'problem', message, remedy }];
    }),
    ...strays.map(({ id }): Finding => {
      const remedy = 'Use a name or id from "hearth devices" in wemo.makers.';
      return { check: 'Wemo Makers', status: 'warning', message: `No device is called "${id}".`, remedy };
    }),
  ];
}

function examineUnusable({ units, unreadable }: WemoFleet): Finding[] {
  const unread = units
    .filter(({ devices }) => devices.all.length === 0)
    .map(({ ownName, link, failure = 'It has not told its state yet.' }) => ({
      name: ownName,
      address: link.endpoint,
      reason: failure,
    }));
  const remedy = 'Restart it. An imitation of a Wemo must serve its description and answer GetBinaryState.';
  return [...unread, ...unreadable.all].map((each) => ({
    check: 'Wemo devices',
    status: 'problem',
    message: describeUnusable(each),
    remedy,
  }));
}

function examineEvents({ units }: WemoFleet): Finding[] {
  const check = 'Wemo events';
  const present = units.filter(({ lost, devices }) => !lost && devices.all.length > 0);
  const having = (status: EventStatus): typeof units => present.filter(({ events }) => events.status === status);
  const names = (status: EventStatus): string =>
    having(status)
      .map(({ name }) => name)
      .join(', ');
  const findings: Finding[] = [];
  const add = (status: EventStatus, finding: Omit<Finding, 'check'>): void => {
    if (having(status).length > 0) findings.push({ check, ...finding });
  };
  add('working', { status: 'ok', message: `Events arrive from ${count(having('working').length, 'device')}.` });
  add('off', { status: 'ok', message: `Polled by choice: ${names('off')}.` });
  add('unproven', {
    status: 'ok',
    message: `Polled until a first event comes, as newer firmware sends none by itself: ${names('unproven')}.`,
  });
  add('missing', {
    status: 'warning',
    message: `Polled, because their events do not arrive: ${names('missing')}.`,
    remedy: 'Set wemo.callbackPort and open that port in the firewall; in a container, also set wemo.callbackAddress.',
  });
  add('unanswered', {
    status: 'warning',
    message: `Polled, because requests to subscribe get no answer: ${names('unanswered')}.`,
    remedy: 'Improve the Wi-Fi signal at the device, or restart it.',
  });
  add('refused', {
    status: 'warning',
    message: `Polled, because subscribing failed: ${names('refused')}. ${having('refused')[0]?.events.failure}`,
    remedy:
      'A Wemo sends events only within its subnet: check wemo.callbackAddress and wemo.callbackPort, or set "noEvents" for the device.',
  });
  return findings;
}
