import { createDecipheriv, createHash } from 'node:crypto';
import type { Fields } from '../../../../src/transports/upnp/xml.ts';
import type { SimulatedWemo } from '../wemo.ts';

export interface NearbyNetwork {
  ssid: string;
  /** Absent for an open network. */
  password?: string;
  /** As the scan words it. Default: `WPA2PSK/AES`, or `OPEN/NONE`. */
  security?: string;
  /** The only `encrypt` argument that joins it, where that differs from the scan. */
  needsCipher?: string;
}

export interface AccessPointOptions {
  networks: NearbyNetwork[];
  /** How the firmware expects the password. Default: 2 without lengths on RTOS, else 1 with them. */
  method?: 1 | 2 | 3;
  withLengths?: boolean;
}

/** Gives a simulated Wemo what a reset device has: `WiFiSetup` and `metainfo`. */
export class AccessPoint {
  /** The network that it has joined. */
  joined?: string;
  closed = false;
  /** `leaves`: it stops answering as it joins, before it can say so. `stalls`: it keeps trying for ever. */
  faults: { leaves?: boolean; stalls?: boolean } = {};
  private readonly wemo: SimulatedWemo;
  private readonly options: AccessPointOptions;
  private statuses = ['0'];
  private lastRequest?: string;

  constructor(wemo: SimulatedWemo, options: AccessPointOptions) {
    this.wemo = wemo;
    this.options = options;
    const lines = options.networks.map(
      (each, index) => `${each.ssid}|${index + 1}|${100 - index * 10}|${securityOf(each)},\n`,
    );
    const ApList = `Page:1/1/${lines.length}$\n${lines.join('')}`;
    const MetaInfo = `${this.mac}|${wemo.serial}|Plugin Device|firmware|WeMo.Switch.${wemo.serial.slice(-3)}|Socket`;
    wemo.addAction('metainfo', 'GetMetaInfo', () => ({ MetaInfo }), { out: ['MetaInfo'] });
    wemo.addAction('WiFiSetup', 'GetApList', () => ({ ApList }), { out: ['ApList'] });
    wemo.addAction('WiFiSetup', 'ConnectHomeNetwork', (args) => this.connect(args), {
      in: ['ssid', 'auth', 'password', 'encrypt', 'channel'],
    });
    wemo.addAction('WiFiSetup', 'GetNetworkStatus', () => ({ NetworkStatus: this.nextStatus() }), {
      out: ['NetworkStatus'],
    });
    if (wemo.rtos) return;
    wemo.addAction('WiFiSetup', 'CloseSetup', () => {
      this.closed = true;
      return { status: 'success' };
    });
  }

  private get mac(): string {
    return this.wemo.fields.macAddress as string;
  }

  /** Like a real device on a bad day, it heeds only the second of two equal requests. */
  private connect(args: Fields): Fields {
    const isRepeat = this.lastRequest === JSON.stringify(args);
    this.lastRequest = JSON.stringify(args);
    this.statuses = ['0'];
    const index = this.options.networks.findIndex(({ ssid }) => ssid === args.ssid);
    const network = this.options.networks[index];
    if (!isRepeat || !network || this.faults.stalls) return {};
    const [auth, cipher] = securityOf(network).split('/');
    const fits =
      args.auth === auth && args.encrypt === (network.needsCipher ?? cipher) && Number(args.channel) === index + 1;
    if (!fits) return {};
    const accepted =
      network.password === undefined ? args.password === '' : this.decrypt(args.password) === network.password;
    this.statuses = accepted ? ['3', '1'] : ['2'];
    if (accepted) this.joined = network.ssid;
    if (accepted && this.faults.leaves) this.wemo.faults.intercept = () => 'drop';
    return {};
  }

  private nextStatus(): string | undefined {
    return this.statuses.length > 1 ? this.statuses.shift() : this.statuses[0];
  }

  private decrypt(sent = ''): string | undefined {
    const { method = this.wemo.rtos ? 2 : 1, withLengths = method !== 2 } = this.options;
    const [a, b, c, d] = this.mac.match(/.../g) ?? [];
    const parts = {
      1: [a, b, this.wemo.serial, c, d],
      2: [a, b, this.wemo.serial, c, d, 'b3{8t;80dIN{ra83eC1s?M70?683@2Yf'],
      3: [a, d, this.wemo.serial, 'b2Ujb3Rtb24mY3ZEbmlhaXBBZGFiT25v', c, b],
    };
    const secret = parts[method].join('');
    const base64 = withLengths ? sent.slice(0, -4) : sent;
    if (!/^[\w+/]+=*$/.test(base64)) return undefined;
    try {
      const key = createHash('md5').update(secret + secret.slice(0, 8));
      const decipher = createDecipheriv('aes-128-cbc', key.digest(), secret.slice(0, 16));
      const plain = Buffer.concat([decipher.update(base64, 'base64'), decipher.final()]);
      const lengths = Buffer.from([base64.length, plain.length]).toString('hex');
      return !withLengths || sent.endsWith(lengths) ? plain.toString() : undefined;
    } catch {
      return undefined;
    }
  }
}

function securityOf({ security, password }: NearbyNetwork): string {
  return security ?? (password === undefined ? 'OPEN/NONE' : 'WPA2PSK/AES');
}
