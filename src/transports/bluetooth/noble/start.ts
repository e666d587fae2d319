import type { Noble, withBindings } from '@stoprocent/noble';
import { messageOf } from '../../../support/errors.ts';
import type { AdapterChoice, Fault } from '../messages.ts';
import { chooseAdapter, listAdapters } from './adapters.ts';
import { Bluez } from './bluez.ts';
import { onBusError } from './internals.ts';

/** A missing adapter first reads `poweredOff`, and `unsupported` a second later. A serial one starts as off too. */
const OFF_FOR_MS = 2000;
/** Without permission, noble on Linux stays `unknown` and says nothing. */
const SILENT_FOR_MS = 5000;

type Fail = (fault: Fault, detail?: string) => void;

/** Resolves with a powered-on noble, or with nothing after calling `fail`, which is also called for a later fault. */
export async function startNoble(
  choice: AdapterChoice,
  fail: Fail,
): Promise<{ noble: Noble; bluez?: Bluez } | undefined> {
  // Linux's bindings mean nothing to a Mac, which may have been given a Pi's config.
  const binding = process.platform === 'darwin' ? undefined : choice.binding;
  const bluez = binding === 'dbus' ? await openBluez(choice, fail) : undefined;
  if (binding === 'dbus' && !bluez) return undefined;
  const adapter = bluez?.adapter ?? chooseAdapter(choice, listAdapters());
  let noble: Noble;
  try {
    const library = (await import('@stoprocent/noble')).default as unknown as { withBindings: typeof withBindings };
    const options = adapter === undefined ? {} : { deviceId: adapter, adapterId: `hci${adapter}` };
    // The typings lack dbus.
    noble = library.withBindings(binding as 'hci' | undefined, options);
    // Reading the state starts noble here, where a throw can be caught; a listener would start it on a later tick.
    if (noble.state === 'unauthorized') fail('no-permission');
  } catch (error) {
    const [detail = ''] = messageOf(error).split('\n');
    fail('not-installed', detail);
    return undefined;
  }
  onBusError(noble, (error) => fail('no-bluez', messageOf(error)));

  const faults: Partial<Record<string, Fault>> = {
    unsupported: bluez ? 'no-bluez' : 'no-adapter',
    unauthorized: 'no-permission',
  };
  const state = await settledState(noble);
  const failAs = (next: string, otherwise: Fault): void => {
    const fault = faults[next] ?? otherwise;
    fail(fault, fault === 'powered-off' ? `hci${adapter ?? 0}` : next);
  };
  if (state !== 'poweredOn') {
    failAs(state, state === 'unknown' ? 'no-permission' : 'powered-off');
    return undefined;
  }
  // An instance that has left `poweredOn` never works properly again.
  noble.on('stateChange', (next) => {
    if (next !== 'poweredOn') failAs(next, 'powered-off');
  });
  return { noble, bluez };
}

async function openBluez(choice: AdapterChoice, fail: Fail): Promise<Bluez | undefined> {
  const lose = (error: unknown): void => fail('no-bluez', messageOf(error));
  try {
    const bluez = new Bluez(lose);
    await bluez.load();
    // noble would take another adapter in place of one that is missing.
    const adapter = chooseAdapter(choice, bluez.adapters);
    if (adapter !== undefined && bluez.adapters.includes(adapter)) return Object.assign(bluez, { adapter });
    fail('no-adapter');
  } catch (error) {
    lose(error);
  }
  return undefined;
}

function settledState(noble: Noble): Promise<string> {
  return new Promise((resolve) => {
    const settleIf = (...states: string[]): void => {
      if (states.includes(noble.state)) resolve(noble.state);
    };
    const onChange = (): void => settleIf('poweredOn', 'unsupported', 'unauthorized');
    noble.on('stateChange', onChange);
    onChange();
    setTimeout(settleIf, OFF_FOR_MS, 'poweredOff');
    setTimeout(() => resolve(noble.state), SILENT_FOR_MS);
  });
}
