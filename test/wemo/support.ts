import { setImmediate as turn, setTimeout as delay } from 'node:timers/promises';
import { ManualClock } from '../../dev/harness/manual-clock.ts';
import type { LoggedRequest, SimulatedWemo } from '../../dev/simulators/wemo/wemo.ts';
import { wemo as wemoSchema } from '../../src/drivers/wemo/config.ts';
import type { RegistryOptions } from '../../src/devices/registry.ts';
import type { DesiredState } from '../../src/devices/state.ts';
import { WemoFleet } from '../../src/drivers/wemo/fleet.ts';
import { KeyedQueue } from '../../src/support/keyed-queue.ts';
import { type Endpoint, HttpClient, type HttpRequest } from '../../src/transports/upnp/http.ts';
import type { SsdpAnswer } from '../../src/transports/upnp/ssdp-answer.ts';
import type { SsdpNotice } from '../../src/transports/upnp/ssdp-listener.ts';
import type { Searcher } from '../../src/transports/upnp/ssdp.ts';
import { afterThisTest, testHome } from '../support/home.ts';

const STEP_MS = 250;
/** An idle device is read within this time. */
export const POLL_MS = 57_000;

export async function plugIn<Device extends SimulatedWemo>(device: Device) {
  afterThisTest(() => device.stop());
  return device.start();
}

/** Real HTTP that knows when it is only waiting for silent devices, so that the clock moves on no sooner. */
class WatchedHttp extends HttpClient {
  devices: SimulatedWemo[] = [];
  /** Stands in for a new lease: on loopback, every connection comes from one address. */
  ownAddress?: string;
  private readonly turns = new KeyedQueue();
  private readonly active = new Set<() => boolean>();

  get busy() {
    return [...this.active].some((isStalled) => !isStalled()) || this.devices.some((each) => each.eventsInFlight > 0);
  }

  override request(endpoint: Endpoint, request: HttpRequest) {
    const there = () => this.devices.filter(({ host }) => host === endpoint.host);
    const silences = () => there().reduce((sum, each) => sum + each.unanswered, 0);
    const delayed = () => there().flatMap((each) => [...each.delayed]);
    return this.turns.run(JSON.stringify(endpoint), () => {
      const [before, delayedBefore] = [silences(), delayed()];
      const isOurs = (each: LoggedRequest) => each.port === endpoint.port && !delayedBefore.includes(each);
      const isStalled = () =>
        silences() > before || delayed().some(isOurs) || there().some(({ deadPorts }) => deadPorts.has(endpoint.port));
      this.active.add(isStalled);
      return super
        .request(endpoint, request)
        .then((reply) => ({ ...reply, localAddress: this.ownAddress ?? reply.localAddress }))
        .finally(() => this.active.delete(isStalled));
    });
  }
}

function answerOf({ udn, host, port, descriptionPath: path }: SimulatedWemo) {
  return { udn, endpoint: { host, port }, path };
}

/** Stands in for multicast, which has tests of its own, so that searches run on the manual clock. */
class Network implements Searcher {
  up = true;
  searches = 0;
  answers: () => SsdpAnswer[] = () => [];
  private onNotice?: (notice: SsdpNotice) => void;
  private readonly clock: ManualClock;

  constructor(clock: ManualClock) {
    this.clock = clock;
  }

  addresses() {
    return this.up ? ['192.0.2.1'] : [];
  }

  async search(_target: string, onAnswer: (answer: SsdpAnswer) => void) {
    this.searches++;
    this.clock.after(1000, () => this.answers().forEach(onAnswer));
    await new Promise<void>((resolve) => this.clock.after(4000, resolve));
  }

  listen(onNotice: (notice: SsdpNotice) => void) {
    this.onNotice = onNotice;
  }

  announce(device: SimulatedWemo, kind: 'alive' | 'byebye') {
    const type = 'urn:Belkin:service:basicevent:1';
    this.onNotice?.({ udn: device.udn, type, alive: kind === 'alive' ? answerOf(device) : undefined });
  }
}

export interface HomeOptions {
  /** The `wemo` section. Unless it turns discovery on, the devices are listed by address. */
  wemo?: Record<string, unknown>;
  configured?: RegistryOptions['configured'];
  folder?: string;
  networkUp?: boolean;
  /** How long to let it run before the test starts. */
  runMs?: number;
}

/** The Wemo driver with simulated devices, over real sockets and on a manual clock. */
export async function wemoHome(devices: SimulatedWemo[], options: HomeOptions = {}) {
  const { wemo = {}, configured, folder, networkUp = true, runMs = wemo.discovery ? 2000 : 500 } = options;
  const clock = new ManualClock();
  const home = testHome({ clock, folder, configured });
  const http = Object.assign(new WatchedHttp(clock), { devices });
  const searcher = Object.assign(new Network(clock), { up: networkUp });
  searcher.answers = () => devices.filter(({ running, faults }) => running && !faults.silent).map(answerOf);
  for (const each of devices) each.clock = clock;
  const hosts = wemo.discovery ? [] : devices.map(({ address }) => address);
  const settings = wemoSchema.parse({ discovery: false, hosts, ...wemo });
  const fleet = new WemoFleet({ scope: home.scope, registry: home.registry, options: settings, http, searcher });

  /** Every change but first readings, as `[cause, changes]`. */
  const changes: [string, object][] = [];
  home.registry.on((event) => {
    if (event.type === 'state' && event.cause.source !== 'startup') changes.push([event.cause.source, event.changes]);
  });

  async function settle() {
    for (let quiet = 0; quiet < 3; quiet = http.busy ? 0 : quiet + 1) await (http.busy ? delay(1) : turn());
  }

  /** Long idle stretches go quicker in larger steps. */
  async function pass(ms: number, stepMs = STEP_MS) {
    await settle();
    for (let left = ms; left > 0; left -= stepMs) {
      await clock.advance(Math.min(left, stepMs));
      await settle();
    }
  }

  /** Lets time pass until the work is over. */
  async function finish<T>(work: Promise<T>) {
    let over = false;
    const end = () => (over = true);
    work.then(end, end);
    await settle();
    while (!over) await pass(STEP_MS);
    return work;
  }

  const device = (which: SimulatedWemo | string) => home.registry.find(typeof which === 'string' ? which : which.id);
  const set = (which: SimulatedWemo | string, state: DesiredState) =>
    finish(device(which).set(state, { source: 'homekit' }));

  /** Stops this home, and starts another on its storage. */
  async function restart(more: HomeOptions = {}) {
    await finish(home.scope.close());
    return wemoHome(devices, { ...options, folder: home.folder, ...more });
  }

  // Saying goodbye to a silent device would wait for a clock that nobody moves.
  afterThisTest(() => finish(home.scope.close()));
  fleet.start();
  await pass(runMs);
  return { ...home, clock, fleet, http, searcher, changes, pass, finish, device, set, restart };
}

export function subscribes(device: SimulatedWemo) {
  return device.requests.filter(({ method, headers }) => method === 'SUBSCRIBE' && headers.callback !== undefined);
}
