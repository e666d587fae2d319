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

const STILL_SILENT = 'It is connected but does not answer, even from a new address; factory-reset it and rebind it.';

/**
 * Takes lights into our network. Cut short at any step, a light is either as it was or a device that can be rebound.
 * Once its keys are saved, cancelling no longer stops the work: finishing it is the shortest way to a sound state.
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
    const connected = known?.member.network.proxies.directTo(known.member.node) !== undefined;
    const { provisioned, radioId } = connected
      ? { provisioned: true }
      : await findLight(fleet.radio, address, job.signal);
    if (provisioned && known?.status === 'unfinished') return this.rebindNow(known, job);
    if (provisioned && known && known.member.presence !== 'moved') {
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
      const { code, message } = light.checks.failed(error);
      throw new HearthError(code, `The keys of ${light.device.name} are saved, but it is not set up yet. ${message}`);
    } finally {
      light.checks.start();
    }
    // A name given earlier with "hearth rename" would hide this one.
    if (request.name !== undefined && light.device.name !== light.member.record.name) {
      await fleet.registry.setPreferences(light.device, { name: undefined }).catch(() => undefined);
    }
    fleet.scope.log.info(`Provisioned ${light.device.name} (${address}).`);
    return light.device;
  }

  /** Straight to the light, which may be beyond the others' reach. */
  private async reconnect({ member, scope: { signal } }: GodoxLight): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      try {
        await member.network.proxies.reachDirectly(member.node, { signal, withinMs: FIND_WITHIN_MS });
        return;
      } catch (error) {
        const unheard = codeOf(error) === 'not-found' && member.presence === 'member';
        if (unheard || attempt === RECONNECT_ATTEMPTS) throw error;
      }
      await sleep(this.fleet.scope.clock, RESTART_MS, signal);
    }
  }

  private async rebindNow(light: GodoxLight, job: Job): Promise<Device> {
    const { member, device } = light;
    const { network, node } = member;
    job.report(progressAt('find', device.id));
    try {
      await network.proxies.reachDirectly(node, { signal: job.signal, withinMs: FIND_WITHIN_MS });
    } catch (error) {
      job.signal.throwIfAborted();
      const address = member.record.bluetoothAddress;
      if (member.presence === 'reset' && address !== undefined) return this.provisionNow({ address }, job);
      // It may still be within another light's reach.
      if (member.presence === 'moved' || !network.proxies.routeOf(node)) throw light.checks.failed(error);
    }
    try {
      await this.bind(light, job, { orChangeSource: true });
    } catch (error) {
      throw light.checks.failed(error);
    }
    light.checks.start();
    return device;
  }

  private async bind(light: GodoxLight, { report }: Job, { orChangeSource = false } = {}): Promise<void> {
    const {
      member,
      scope: { signal },
    } = light;
    const { network, node } = member;
    report(progressAt('bind', light.device.id));
    let bound = await member.bind({ signal });
    if (!bound && orChangeSource) {
      // Silence on a link of its own is what a light does with numbers that it has seen, or with one sender too many.
      await network.counter.changeSource(() => this.fleet.store.claimFormerSource(network.id));
      bound = await member.bind({ signal });
    }
    if (!bound) throw new HearthError('timeout', orChangeSource ? STILL_SILENT : SILENT);
    const route = await network.routeTo(node, { signal });
    await member.probe(route);
    await network.consolidate();
    light.checks.reached(await network.routeTo(node, { signal }));
  }

  private async giveBack(light: GodoxLight, address: string): Promise<HearthError> {
    const note = await this.fleet.release(light);
    this.fleet.registry.remove(light.device);
    return new HearthError('unsupported', `${address} turned out not to be a Godox light. ${note}`);
  }
}
