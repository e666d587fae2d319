import type { Clock } from '../../../support/clock.ts';
import { sleep } from '../../../support/deadline.ts';
import { HearthError, messageOf } from '../../../support/errors.ts';
import { parseHostAddress } from '../../../support/host-address.ts';
import { wemoSerialOf } from '../wemo-id.ts';
import type { Trace } from '../../../support/trace.ts';
import { findService } from '../../../transports/upnp/description.ts';
import { failedWith, gotNoAnswer, UpnpError } from '../../../transports/upnp/errors.ts';
import { HttpClient } from '../../../transports/upnp/http.ts';
import { callAction } from '../../../transports/upnp/soap.ts';
import type { Fields, XmlValues } from '../../../transports/upnp/xml.ts';
import { locate, type Located } from '../locate.ts';
import { TracedHttp } from '../tracing.ts';
import { parseAccessPoints, type WifiNetwork } from './networks.ts';
import { encryptionsFor, encryptPassword } from './password.ts';

/** The address of a reset device, on the `WeMo.…` network that it opens. */
const SETUP_ADDRESS = '10.22.22.1:49152';
const SCAN_WITHIN_MS = 10_000;
const RESEND_AFTER_MS = 300;
const POLL_MS = 1000;
const ATTEMPT_MS = 20_000;
const ALMOST_THERE_MS = 3000;
/** `NetworkStatus`; 0 is "still trying". */
const STATUS = { joined: '1', refused: '2', almostThere: '3' };
/** The first answers may still be about the attempt before. */
const REFUSALS_TO_BELIEVE = 3;

export interface SetupDevice {
  name: string;
  model: string;
  serial: string;
}

export interface SetupProgress {
  step: 'finding' | 'scanning' | 'joining' | 'finishing';
  message: string;
}

/** `confirmed` is false if the device left its own network before it said that it had joined. */
export interface SetupResult {
  device: SetupDevice;
  ssid: string;
  confirmed: boolean;
  message: string;
}

export interface SetupOptions {
  clock: Clock;
  trace?: Trace;
  signal?: AbortSignal;
  onProgress?: (progress: SetupProgress) => void;
}

interface Attempt {
  password: string;
  encrypt: string;
  label: string;
}

type Outcome = 'joined' | 'refused' | 'no-luck' | 'gone';

/** Joins a reset device to Wi-Fi. This works without Homebridge, since the computer must be on the device's network. */
export class WifiSetup {
  private readonly http: HttpClient;
  private readonly located: Located;
  private readonly options: SetupOptions;

  private constructor(http: HttpClient, located: Located, options: SetupOptions) {
    this.http = http;
    this.located = located;
    this.options = options;
  }

  static async find(address: string | undefined, options: SetupOptions): Promise<WifiSetup> {
    const { clock, trace, signal, onProgress } = options;
    const place = parseHostAddress(address ?? SETUP_ADDRESS);
    if (!place) throw new HearthError('invalid', 'The address must be a host, with or without a port after a colon.');
    onProgress?.({ step: 'finding', message: `Looking for a Wemo at ${place.host}.` });
    const http = trace ? new TracedHttp(new HttpClient(clock), trace) : new HttpClient(clock);
    const located = await locate(http, place, { signal }).catch((cause: unknown) => {
      signal?.throwIfAborted();
      const remedy = 'reset the device, and join this computer to the "WeMo.…" Wi-Fi network that it opens';
      throw new HearthError('unreachable', `No Wemo answers at ${place.host}; ${remedy}.`, { cause });
    });
    return new WifiSetup(http, located, options);
  }

  get device(): SetupDevice {
    const { friendlyName, udn, fields } = this.located.description;
    return { name: friendlyName, model: fields.modelName ?? 'Wemo', serial: fields.serialNumber ?? wemoSerialOf(udn) };
  }

  async scan(): Promise<WifiNetwork[]> {
    this.options.onProgress?.({ step: 'scanning', message: `Asking ${this.device.name} which networks it sees.` });
    const { ApList = '' } = await this.call('WiFiSetup', 'GetApList', {}, SCAN_WITHIN_MS);
    return parseAccessPoints(ApList);
  }

  async join(network: WifiNetwork, password: string): Promise<SetupResult> {
    const { ssid } = network;
    const attempts = network.open
      ? [{ password: '', encrypt: 'NONE', label: 'open' }]
      : await this.attemptsFor(network, password);
    let refused = false;
    for (const [index, attempt] of attempts.entries()) {
      const message = `Joining ${ssid}: attempt ${index + 1} of ${attempts.length} (${attempt.label}).`;
      this.options.onProgress?.({ step: 'joining', message });
      const outcome = await this.tryOnce(network, attempt, index === 0);
      if (outcome === 'joined') await this.finish();
      if (outcome === 'joined' || outcome === 'gone') return this.resultOf(ssid, outcome === 'joined');
      refused ||= outcome === 'refused';
    }
    const remedy = refused
      ? 'check the password'
      : 'move it nearer to the router, and check the password and any MAC filter';
    throw new HearthError('refused', `${this.device.name} could not join ${ssid}; ${remedy}.`);
  }

  private async attemptsFor({ cipher }: WifiNetwork, password: string): Promise<Attempt[]> {
    if (/[\p{Cc}\ufffd]/u.test(password)) {
      throw new HearthError('invalid', 'The password holds characters that cannot be typed; give it as plain UTF-8.');
    }
    const bytes = Buffer.byteLength(password);
    if (bytes < 8 || bytes > 64) {
      throw new HearthError('invalid', 'A Wi-Fi password has 8 to 64 characters; check what you typed.');
    }
    const { MetaInfo = '' } = await this.call('metainfo', 'GetMetaInfo');
    const [mac = '', serial = ''] = MetaInfo.split('|').map((field) => field.trim());
    if (mac.length !== 12 || serial.length < 4) {
      throw new HearthError('refused', 'The device did not tell its MAC address and serial number; reset it again.');
    }
    const { rtos, iot, binaryOption } = this.located.description.fields;
    const ways = encryptionsFor({ rtos: rtos === '1', iot: iot === '1', binaryOption: binaryOption === '1' });
    // Some devices join a mixed-mode network only when they are told that it is plain AES.
    const ciphers = cipher === 'TKIPAES' ? [cipher, 'AES'] : [cipher];
    return ways.flatMap((way) =>
      ciphers.map((encrypt) => {
        const label = `${encrypt}, password method ${way.method} ${way.withLengths ? 'with' : 'without'} lengths`;
        return { password: encryptPassword(password, { mac, serial }, way), encrypt, label };
      }),
    );
  }

  private async tryOnce(network: WifiNetwork, { password, encrypt }: Attempt, isFirst: boolean): Promise<Outcome> {
    const { ssid, auth, channel, open } = network;
    const args = { ssid, auth: open ? 'OPEN' : auth, password, encrypt, channel };
    // The request succeeds far more often when it is sent twice.
    const first = await this.tolerate(this.call('WiFiSetup', 'ConnectHomeNetwork', args));
    await sleep(this.options.clock, RESEND_AFTER_MS, this.options.signal);
    const both = [first, await this.tolerate(this.call('WiFiSetup', 'ConnectHomeNetwork', args))];
    // After the first attempt, a device that is gone may have joined through the previous attempt.
    const undelivered = isFirst && both.every((reply) => failedWith(reply, 'port-closed', 'host-down'));
    if (undelivered) throw new HearthError('unreachable', `${messageOf(first)} Join the device's network again.`);
    return both.every((reply) => failedWith(reply, 'fault')) ? 'refused' : this.awaitOutcome();
  }

  private async awaitOutcome(): Promise<Outcome> {
    const { clock, signal } = this.options;
    const startedAt = clock.monotonic();
    for (let refusals = 0; ;) {
      await sleep(clock, POLL_MS, signal);
      // The device's own network drops out while its radio changes channel.
      const reply = await this.tolerate(this.call('WiFiSetup', 'GetNetworkStatus'));
      const status = reply instanceof UpnpError ? undefined : reply.NetworkStatus;
      if (status === STATUS.joined) return 'joined';
      refusals = status === STATUS.refused ? refusals + 1 : 0;
      if (refusals === REFUSALS_TO_BELIEVE) return 'refused';
      const patience = ATTEMPT_MS + (status === STATUS.almostThere ? ALMOST_THERE_MS : 0);
      if (clock.monotonic() - startedAt >= patience) return gotNoAnswer(reply) ? 'gone' : 'no-luck';
    }
  }

  /** Either action may be missing, and the first closes the network that we talk over. */
  private async finish(): Promise<void> {
    this.options.onProgress?.({ step: 'finishing', message: "Closing the device's own network." });
    await this.tolerate(this.call('WiFiSetup', 'CloseSetup'));
    await this.tolerate(this.call('basicevent', 'SetSetupDoneStatus'));
  }

  private resultOf(ssid: string, confirmed: boolean): SetupResult {
    const { device } = this;
    const message = confirmed
      ? `${device.name} has joined ${ssid}. Return this computer to its usual network.`
      : `${device.name} went out of reach before it confirmed joining ${ssid}. If it does not appear there, try again.`;
    return { device, ssid, confirmed, message };
  }

  private tolerate(call: Promise<Fields>): Promise<Fields | UpnpError> {
    return call.catch((error: unknown) => {
      if (error instanceof UpnpError) return error;
      throw error;
    });
  }

  private async call(serviceName: string, name: string, args?: XmlValues, timeoutMs?: number): Promise<Fields> {
    const { endpoint, description } = this.located;
    const service = findService(description, serviceName);
    if (!service) {
      throw new HearthError('unsupported', `This device has no "${serviceName}" service to set it up with.`);
    }
    return callAction(this.http, endpoint, { service, name, args }, { timeoutMs, signal: this.options.signal });
  }
}
