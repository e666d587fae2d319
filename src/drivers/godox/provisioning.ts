import type { Device } from '../../devices/device.ts';
import { sleep } from '../../support/deadline.ts';
import { codeOf, HearthError } from '../../support/errors.ts';
import { SILENT } from './bind.ts';
import { FIND_WITHIN_MS, findLight } from './find-light.ts';
import type { Fleet } from './fleet.ts';
import { join, type ProvisionRequest } from './join.ts';
import type { GodoxLight } from './light.ts';
import { radioIdOf } from './models.ts';
import { type Job, progressAt } from './progress.ts';

/** A light takes a moment to swap its provisioning service for the proxy service. */
const RESTART_MS = 1500;
const RECONNECT_ATTEMPTS = 3;

const STILL_SILENT =
  'The light is connected but does not answer, even from a new address; factory-reset it and rebind it.';

/**
 * Adds lights to Hearth's network. If a step is interrupted, the light is unchanged or is a device that can be rebound.
 * Once its keys are saved, cancelling no longer stops the work: finishing is the quickest way to a valid state.
 */
export class Provisioning {
  private readonly fleet: Fleet;
  private readonly nameTemplate: string;

  constructor(fleet: Fleet, nameTemplate: string) {
    this.fleet = fleet;
    this.nameTemplate = nameTemplate;
  }

  async provision(request: ProvisionRequest, job: Job): Promise<Device> {
    // A misspelt model is refused before the light is touched.
    if (request.model !== undefined) radioIdOf(request.model);
    return this.inTurn(job, (own) => this.provisionNow(request, own));
  }

  rebind(device: Device, job: Job): Promise<Device> {
    return this.inTurn(job, (own) => {
      const { address } = device.descriptor.info;
      const lostKeys = this.fleet.keyless.includes(device) && address !== undefined;
      return lostKeys ? this.provisionNow({ address }, own) : this.rebindNow(this.fleet.lightOf(device), own);
    });
  }

  private inTurn(job: Job, work: (job: Job) => Promise<Device>): Promise<Device> {
    const signal = AbortSignal.any([job.signal, this.fleet.scope.signal]);
    return this.fleet.exclusively(() => {
      signal.throwIfAborted();
      return work({ ...job, signal });
    });
  }

  private async provisionNow(request: ProvisionRequest, job: Job): Promise<Device> {
    const { fleet } = this;
    const { address } = request;
    const known = fleet.lightAt(address);
    job.report(progressAt('find'));
    // A light that we are connected to does not advertise.
    const connected = known?.godoxNode.network.proxies.directTo(known.godoxNode.node) !== undefined;
    const { provisioned, radioId } = connected
      ? { provisioned: true }
      : await findLight(fleet.radio, address, job.signal);
    if (provisioned && known?.status === 'unfinished') return this.rebindNow(known, job);
    if (provisioned && known && known.godoxNode.presence !== 'moved') {
      const remedy = 'if it ignores commands, run "hearth rebind" on it';
      throw new HearthError('conflict', `${address} is already here, as ${known.device.name}; ${remedy}.`);
    }
    if (provisioned) {
      const remedy = 'factory-reset it, or if godox-tl added it, run "hearth import godox"';
      throw new HearthError('conflict', `${address} belongs to another mesh network; ${remedy}.`);
    }

    const light = fleet.run(await join(fleet, { ...request, radioId, nameTemplate: this.nameTemplate }, job));
    job.report(progressAt('reconnect', light.device.id));
    try {
      await this.reconnect(light);
      await this.bind(light, job);
    } catch (error) {
      if (codeOf(error) === 'unsupported') throw await this.giveBack(light, address);
      const { code, message } = light.poller.failed(error);
      throw new HearthError(code, `The keys of ${light.device.name} are saved, but it is not set up yet. ${message}`);
    } finally {
      light.poller.start();
    }
    // A name given earlier with "hearth rename" would hide this one.
    if (request.name !== undefined && light.device.name !== light.godoxNode.record.name) {
      await fleet.registry.setPreferences(light.device, { name: undefined }).catch(() => undefined);
    }
    fleet.scope.log.info(`Provisioned ${light.device.name} (${address}).`);
    return light.device;
  }

  /** Connects directly, since the other lights may not reach this one. */
  private async reconnect({ godoxNode, scope: { signal } }: GodoxLight): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await godoxNode.network.proxies.reachDirectly(godoxNode.node, { signal, withinMs: FIND_WITHIN_MS });
        return;
      } catch (error) {
        const unheard = codeOf(error) === 'not-found' && godoxNode.presence === 'member';
        if (unheard || attempt === RECONNECT_ATTEMPTS) throw error;
      }
      await sleep(this.fleet.scope.clock, RESTART_MS, signal);
    }
  }

  private async rebindNow(light: GodoxLight, job: Job): Promise<Device> {
    const { godoxNode, device } = light;
    const { network, node } = godoxNode;
    job.report(progressAt('find', device.id));
    try {
      await network.proxies.reachDirectly(node, { signal: job.signal, withinMs: FIND_WITHIN_MS });
    } catch (error) {
      job.signal.throwIfAborted();
      const address = godoxNode.record.bluetoothAddress;
      if (godoxNode.presence === 'reset' && address !== undefined) return this.provisionNow({ address }, job);
      // The light may still be reachable through another light.
      if (godoxNode.presence === 'moved' || !network.proxies.routeOf(node)) throw light.poller.failed(error);
    }
    try {
      await this.bind(light, job, { orChangeSource: true });
    } catch (error) {
      throw light.poller.failed(error);
    }
    light.poller.start();
    return device;
  }

  private async bind(light: GodoxLight, { report }: Job, { orChangeSource = false } = {}): Promise<void> {
    const {
      godoxNode,
      scope: { signal },
    } = light;
    const { network, node } = godoxNode;
    report(progressAt('bind', light.device.id));
    let bound = await godoxNode.bind({ signal });
    if (!bound && orChangeSource) {
      // A light is silent on a direct link if it has seen these sequence numbers, or has too many senders.
      await network.counter.changeSource(() => this.fleet.store.claimFormerSource(network.id));
      bound = await godoxNode.bind({ signal });
    }
    if (!bound) throw new HearthError('timeout', orChangeSource ? STILL_SILENT : SILENT);
    const route = await network.routeTo(node, { signal });
    await godoxNode.probe(route);
    await network.consolidate();
    light.poller.reached(await network.routeTo(node, { signal }));
  }

  private async giveBack(light: GodoxLight, address: string): Promise<HearthError> {
    const note = await this.fleet.release(light);
    this.fleet.registry.remove(light.device);
    return new HearthError('unsupported', `${address} turned out not to be a Godox light. ${note}`);
  }
}
