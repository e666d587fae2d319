import type { Finding } from '../../support/finding.ts';
import { count } from '../../support/text.ts';
import type { MeshNetwork } from '../../transports/mesh/mesh-network.ts';
import type { AutoProvisioner } from './auto-provision.ts';
import type { Fleet } from './fleet.ts';

const check = 'Godox';

export function checkGodox(fleet: Fleet, auto: AutoProvisioner): Finding[] {
  const findings = fleet.networks.flatMap((network) => checkNetwork(fleet, network));
  const add = (status: Finding['status'], message: string, remedy: string): void =>
    void findings.push({ check, status, message, remedy });
  for (const { status, device } of fleet.lights) {
    const what = status === 'reset' ? 'was factory-reset' : 'is not fully provisioned';
    if (status !== 'ready') add('problem', `${device.name} ${what}.`, `Run "hearth rebind ${device.id}".`);
  }
  for (const { name } of fleet.keyless) add('problem', `${name} cannot be controlled.`, fleet.keysLost);
  for (const problem of fleet.overrideProblems) add('warning', problem, 'Correct it under "godox.lights".');
  for (const id of fleet.strayOverrides) {
    add('warning', `"godox.lights" names "${id}", which is no Godox light.`, 'Use an id from "hearth devices".');
  }
  if (auto.scanFailure !== undefined) {
    add('problem', `The scan for new lights failed. ${auto.scanFailure}`, 'Hearth retries; see the Bluetooth check.');
  }
  return findings.length > 0 ? findings : [{ check, status: 'ok', message: 'No lights yet.' }];
}

function checkNetwork(fleet: Fleet, network: MeshNetwork): Finding[] {
  const lights = fleet.lights.filter(({ godoxNode }) => godoxNode.network === network);
  const answering = lights.filter(({ device }) => device.available).length;
  const links = count(network.proxies.all.length, 'connection');
  const message = `Network ${network.id}: ${answering} of ${count(lights.length, 'light')} responding, ${links}.`;
  const remedy = 'Check that each light has power, and that the Godox app is not connected to it.';
  const findings: Finding[] = [
    answering === lights.length ? { check, status: 'ok', message } : { check, status: 'warning', message, remedy },
  ];
  const { problem } = network.counter;
  if (problem !== undefined) {
    findings.push({ check, status: 'problem', message: 'Sequence numbers cannot be reserved.', remedy: problem });
  }
  const sources = fleet.store.sourcesOf(network.id);
  for (const { device, godoxNode } of lights) {
    const { replayListSize = Infinity, firstSource } = godoxNode.record;
    const known = sources.length - Math.max(0, sources.indexOf(firstSource ?? 0));
    if (known < replayListSize) continue;
    findings.push({
      check,
      status: 'warning',
      message: `${device.name} has no room to remember another sender, and will ignore Hearth's next mesh address.`,
      remedy: `Factory-reset it, then run "hearth rebind ${device.id}".`,
    });
  }
  return findings;
}
