import type { Noble, withBindings } from '@stoprocent/noble';
import { messageOf } from '../../../support/errors.ts';
import type { AdapterChoice, Fault } from '../messages.ts';
import { chooseAdapter, listAdapters } from './adapters.ts';
import { dbusAdapterOf, onBusError } from './internals.ts';

/** A missing adapter first reads `poweredOff`, and `unsupported` a second later. A serial one starts as off too. */
const OFF_FOR_MS = 2000;
/** Without permission, noble on Linux stays `unknown` and says nothing. */
const SILENT_FOR_MS = 5000;

/** Resolves with a powered-on noble, or with nothing after calling `fail`, which is also called for a later fault. */
export async function startNoble(
  choice: AdapterChoice,
  fail: (fault: Fault, detail?: string) => void,
): Promise<Noble | undefined> {
  const { binding } = choice;
  const adapter = chooseAdapter(choice, listAdapters());
  let noble: Noble;
  try {
    const library = (await import('@stoprocent/noble')).default as unknown as { withBindings: typeof withBindings };
    const options = adapter === undefined ? {} : { deviceId: adapter, adapterId: `hci${adapter}` };
    // The typings lack dbus. Linux's bindings mean nothing to a Mac, which may have been given a Pi's config.
    noble = library.withBindings((process.platform === 'darwin' ? undefined : binding) as 'hci' | undefined, options);
    // Reading the state starts noble here, where a throw can be caught; a listener would start it on a later tick.
    if (noble.state === 'unauthorized') fail('no-permission');
  } catch (error) {
    const [detail = ''] = messageOf(error).split('\n');
    fail('not-installed', detail);
    return undefined;
  }
  onBusError(noble, (error) => fail('no-bluez', messageOf(error)));

  const faults: Partial<Record<string, Fault>> = {
    unsupported: binding === 'dbus' ? 'no-bluez' : 'no-adapter',
    unauthorized: 'no-permission',
  };
  noble.on('warning', (text: string) => {
    if (text.includes('No BlueZ adapter')) faults.unsupported = 'no-adapter';
  });
  const state = await settledState(noble);
  const taken = dbusAdapterOf(noble);
  const name = taken ?? `hci${adapter ?? 0}`;
  // The dbus binding takes another adapter in place of one that is missing.
  if (choice.adapter !== undefined && name !== `hci${choice.adapter}`) {
    fail('no-adapter');
    return undefined;
  }
  const failAs = (next: string, otherwise: Fault): void => {
    const fault = faults[next] ?? otherwise;
    fail(fault, fault === 'powered-off' ? name : next);
  };
  if (state !== 'poweredOn') {
    failAs(state, state === 'unknown' ? 'no-permission' : 'powered-off');
    return undefined;
  }
  // An instance that has left `poweredOn` never works properly again.
  noble.on('stateChange', (next) => {
    if (next !== 'poweredOn') failAs(next, 'powered-off');
  });
  return noble;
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
