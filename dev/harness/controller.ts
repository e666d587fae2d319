import { createRequire } from 'node:module';
import type { HttpClient } from 'hap-controller';

// The package's index would load a Bluetooth stack as well.
const require = createRequire(import.meta.url);
const { default: Client } = require('hap-controller/lib/transport/ip/http-client') as { default: typeof HttpClient };
const hap = require('@homebridge/hap-nodejs') as Record<
  'Service' | 'Characteristic',
  Record<string, { UUID?: string }>
>;

export type Pairing = NonNullable<ReturnType<HttpClient['getLongTermData']>>;

export const NO_RESPONSE = -70402;

/** Types are HAP's class names (`Lightbulb`, `On`), or the UUID where it has none. An `id` is `aid.iid`. */
export interface SeenAccessory {
  aid: number;
  name: string;
  services: { type: string; iid: number; primary: boolean; characteristics: Record<string, SeenCharacteristic> }[];
}

export interface SeenCharacteristic {
  id: string;
  value?: unknown;
  minValue?: number;
  maxValue?: number;
}

interface Entry {
  aid: number;
  iid: number;
  value?: unknown;
  status?: number;
}

function namer(classes: Record<string, { UUID?: string } | undefined>): (type: string) => string {
  const names = new Map(Object.keys(classes).map((name) => [classes[name]?.UUID, name]));
  return (type) => names.get(type.length > 8 ? type : `${type.padStart(8, '0')}-0000-1000-8000-0026BB765291`) ?? type;
}
const serviceName = namer(hap.Service);
const characteristicName = namer(hap.Characteristic);

/** A paired HomeKit controller, as an iPhone would be. Booleans read back as 0 and 1. */
export class Controller {
  private readonly client: HttpClient;

  constructor(username: string, port: number, pairing: Pairing) {
    this.client = new Client(username, '127.0.0.1', port, pairing, { usePersistentConnections: true });
  }

  static async pair(username: string, port: number, pin: string): Promise<Pairing> {
    const client = new Client(username, '127.0.0.1', port);
    await client.pairSetup(pin);
    const pairing = client.getLongTermData();
    await client.close();
    if (!pairing) throw new Error('Pairing gave no keys.');
    return pairing;
  }

  /** Without the bridge itself. */
  async accessories(): Promise<SeenAccessory[]> {
    const { accessories } = await this.client.getAccessories();
    return accessories
      .filter(({ aid }) => aid !== 1)
      .map(({ aid, services }) => {
        const seen = services.map((service) => ({
          type: serviceName(service.type.toUpperCase()),
          iid: service.iid,
          primary: service.primary === true,
          characteristics: Object.fromEntries(
            service.characteristics.map(({ type = '', iid, value, minValue, maxValue }) => [
              characteristicName(type.toUpperCase()),
              { id: `${aid}.${iid}`, value, minValue, maxValue },
            ]),
          ),
        }));
        const information = seen.find(({ type }) => type === 'AccessoryInformation');
        return { aid: aid, name: String(information?.characteristics.Name?.value), services: seen };
      });
  }

  async accessory(name: string): Promise<SeenAccessory> {
    const all = await this.accessories();
    const found = all.find((accessory) => accessory.name === name);
    if (!found) throw new Error(`No accessory "${name}" among: ${all.map((each) => each.name).join(', ')}`);
    return found;
  }

  /** The `aid.iid` of a characteristic. `service` is a type or a name; by default the first service that has it. */
  async find(accessory: string, characteristic: string, service?: string): Promise<string> {
    const id = (await this.accessory(accessory)).services
      .filter(({ type, characteristics }) => [undefined, type, characteristics.Name?.value].includes(service))
      .map(({ characteristics }) => characteristics[characteristic]?.id)
      .find(Boolean);
    if (id === undefined) throw new Error(`"${accessory}" has no ${characteristic}.`);
    return id;
  }

  /** Status 0 is success. */
  async read(id: string): Promise<{ status: number; value?: unknown }> {
    const { characteristics } = (await this.client.getCharacteristics([id])) as { characteristics: Entry[] };
    const [{ status = 0, value } = { status: NO_RESPONSE }] = characteristics as Partial<Entry>[];
    return status === 0 ? { status, value } : { status };
  }

  /** Writes in one request. Resolves with 0, or the first failing status. */
  async write(values: Record<string, unknown>): Promise<number> {
    const { characteristics = [] } = (await this.client.setCharacteristics(values)) as { characteristics?: Entry[] };
    return characteristics.find(({ status }) => status)?.status ?? 0;
  }

  /** Returns a list that grows as events arrive. HAP batches them for 250 ms, and sends none to the writer. */
  async subscribe(ids: string[]): Promise<{ id: string; value: unknown }[]> {
    const events: { id: string; value: unknown }[] = [];
    this.client.on('event', ({ characteristics }: { characteristics: Entry[] }) => {
      const all = characteristics.map(({ aid, iid, value }) => ({ id: `${aid}.${iid}`, value }));
      events.push(...all.filter(({ id }) => ids.includes(id)));
    });
    await this.client.subscribeCharacteristics(ids);
    return events;
  }

  async close(): Promise<void> {
    await this.client.close().catch(() => undefined);
  }
}
