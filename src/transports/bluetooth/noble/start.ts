import type { Noble, withBindings } from '@stoprocent/noble';
import { messageOf } from '../../../support/errors.ts';
import type { AdapterChoice, Fault } from '../messages.ts';
import { onBusError } from './internals.ts';

/** A missing adapter first reads `poweredOff`, and `unsupported` a second later. A serial one starts as off too. */
const OFF_FOR_MS = 2000;
/** Without permission, noble on Linux stays `unknown` and says nothing. */
const SILENT_FOR_MS = 5000;

/** Resolves with a powered-on noble, or with nothing after calling `fail`, which is also called for a later fault. */
export async function startNoble(
  { binding, adapter }: AdapterChoice,
  fail: (fault: Fault, detail?: string) => void,
): Promise<Noble | undefined> {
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
    fail(detail.includes('dbus-next') ? 'no-dbus-next' : 'not-installed', detail);
    return undefined;
  }
  onBusError(noble, (error) => fail('no-bluez', messageOf(error)));

  const faults: Partial<Record<string, Fault>> = {
    unsupported: binding === 'dbus' ? 'no-bluez' : 'no-adapter',
    unauthorized: 'no-permission',
  };
  const state = await settledState(noble);
  if (state !== 'poweredOn') {
    fail(faults[state] ?? (state === 'unknown' ? 'no-permission' : 'powered-off'), state);
    return undefined;
  }
  // An instance that has left `poweredOn` never works properly again.
  noble.on('stateChange', (next) => {
    if (next !== 'poweredOn') fail(faults[next] ?? 'powered-off', next);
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
