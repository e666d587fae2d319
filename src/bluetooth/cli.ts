import type { Command } from 'commander';
import type { NearbyDevice } from './api.ts';
import { type BluetoothBrand, loadBrands } from './brands.ts';
import { HearthError } from '../support/errors.ts';
import { parseBluetoothAddress } from '../support/bluetooth-address.ts';
import { type Cli, numberBetween, table } from '../cli/cli.ts';

export async function addCommands(program: Command, cli: Cli): Promise<void> {
  const brands = await loadBrands();
  const brandOf = ({ kind }: NearbyDevice): BluetoothBrand | undefined => brands.find((brand) => brand.kind === kind);
  program
    .command('scan')
    .description('list the Bluetooth devices nearby, and say what each is')
    .option('--seconds <n>', 'how long to listen', numberBetween(0.1, 60, 'seconds'), 8)
    .action(async ({ seconds }: { seconds: number }) => {
      const nearby = await cli.client.call('bluetooth.scan', { seconds });
      const rows = nearby.map((each) => [
        each.address,
        each.name ?? '',
        each.description,
        // BlueZ also lists a device to which another program has a link, with no signal.
        each.rssi === 0 ? 'not heard now' : `${each.rssi} dBm`,
        hint(each, brandOf(each)),
      ]);
      const none = 'Nothing was heard. A device that is connected, to Hearth or to its app, stays silent.';
      cli.print(nearby, rows.length > 0 ? table([['ADDRESS', 'NAME', 'WHAT', 'SIGNAL', ''], ...rows]) : none);
    });

  const command = program
    .command('adopt')
    .description('add an LED strip or a speaker that "scan" found')
    .argument('<address>', 'its Bluetooth address')
    .option('--name <name>', 'its name in Home');
  for (const option of brands.flatMap((brand) => brand.options ?? [])) {
    command.option(`--${option.name} <${option.value}>`, option.description);
  }
  command
    .option('--test', 'only try it: a strip shows red, green and blue, and a speaker switches on')
    .action(async (typed: string, { name, test }: { name?: string; test?: boolean }) => {
      const nearby = await locate(cli, typed);
      const given = command.opts<Partial<Record<string, string>>>();
      const isChosen = ({ options = [] }: BluetoothBrand): boolean => options.some((option) => option.name in given);
      const recognised = brandOf(nearby);
      if (typeof recognised?.adopt === 'string') throw new HearthError('unsupported', recognised.adopt);
      const brand = brands.find(isChosen) ?? recognised ?? brands.find((each) => each.isFallback);
      if (typeof brand?.adopt !== 'function') throw new HearthError('unsupported', 'Hearth does not know that device.');
      await brand.adopt(cli, { address: nearby.address, name, test }, given);
    });

  const proxies = program
    .command('proxies')
    .description('list the Bluetooth proxies and the adapter, with their connections and devices')
    .action(async () => {
      const { sources = [] } = await cli.client.call('bluetooth.status', {});
      const rows = sources.map(({ name, title = '', state, links, maxLinks, message, devices }) => [
        name,
        title,
        state,
        `${links} of ${maxLinks}`,
        message ?? devices.map((device) => `${device.name} (${device.rssi} dBm)`).join(', '),
      ]);
      const none = 'There are no proxies; add them under "bluetooth.proxies".';
      cli.print(sources, rows.length > 0 ? table([['SOURCE', 'NAME', 'STATE', 'IN USE', 'DEVICES'], ...rows]) : none);
    });
  proxies
    .command('test')
    .description('try an ESPHome proxy, without taking it from another program')
    .argument('<host>', 'its address')
    .option('--key <key>', 'its encryption key')
    .action(async (host: string, { key }: { key?: string }) => {
      const result = await cli.client.call('bluetooth.testProxy', { host, key });
      if (!result.ok) throw new HearthError('unreachable', result.message);
      cli.print(result, result.message);
    });

  program
    .command('inspect')
    .description("print a Bluetooth device's advertisement and GATT table, to ask for its support")
    .argument('<address>', 'its Bluetooth address')
    .action(async (address: string) => {
      const found = await cli.client.call('bluetooth.inspect', { address });
      const {
        name = '(none)',
        serviceUuids,
        serviceData,
        manufacturerData = '(none)',
        mtu,
        characteristics,
        problem,
      } = found;
      const rows = characteristics.map((each) => [
        each.service,
        each.uuid,
        String(each.handle ?? ''),
        each.properties.join(', '),
      ]);
      cli.print(found, [
        `Name: ${name}`,
        `Services: ${serviceUuids.join(', ') || '(none)'}`,
        ...serviceData.map(({ uuid, data }) => `Service data ${uuid}: ${data}`),
        `Manufacturer data: ${manufacturerData}`,
        ...(problem === undefined
          ? [`MTU: ${mtu ?? ''}`, ...table([['SERVICE', 'CHARACTERISTIC', 'HANDLE', 'PROPERTIES'], ...rows])]
          : [`Its GATT table could not be read. ${problem}`]),
      ]);
    });
}

function hint(nearby: NearbyDevice, brand: BluetoothBrand | undefined): string {
  if (nearby.device) return `added as ${nearby.device.name}`;
  return brand ? (brand.hint?.(nearby) ?? 'add with "hearth adopt"') : '';
}

/** Listens only until the device is heard. */
async function locate(cli: Cli, typed: string): Promise<NearbyDevice> {
  const address = parseBluetoothAddress(typed);
  if (address === undefined) {
    throw new HearthError('invalid', 'Give a Bluetooth address such as 72:16:03:00:11:22, as "hearth scan" shows it.');
  }
  const [nearby] = await cli.client.call('bluetooth.scan', { address });
  if (nearby) return nearby;
  throw new HearthError(
    'not-found',
    `${address} was not heard; it is off, out of range, or connected to Hearth or an app.`,
  );
}
