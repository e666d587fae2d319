import type { VNode } from 'preact';
import { connection } from '../devices/home.ts';
import { useQuery } from '../kit/hooks.ts';
import { Fold } from '../kit/layout.tsx';
import { Loaded, Note } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { call } from '../link/api.ts';
import { Choice, describeExposure } from './matter-choice.tsx';

export function MatterSettings(): VNode {
  const running = useStore(connection) === 'connected';
  return (
    <Fold title="Matter" hint="Your devices in Alexa, Google Home and SmartThings.">
      {running ? <Status /> : <p class="h-hint">There is more here while Hearth is running.</p>}
    </Fold>
  );
}

function Status(): VNode {
  const query = useQuery('matter.status', {});
  const choose = async (device: string, matter: boolean): Promise<void> => {
    await call('devices.configure', { device, preferences: { matter } });
    query.set(await call('matter.status', {}));
  };
  return (
    <Loaded query={query}>
      {({ on, findings, devices }) => (
        <>
          {findings.map(({ status, message, remedy }) => (
            <Note key={message} quiet tone={status === 'ok' ? 'info' : status}>
              {message} {remedy}
            </Note>
          ))}
          <p>
            {on
              ? 'Homebridge shows the pairing code, also in its log. These ticks apply at once; a device that you untick loses its room and routines there.'
              : 'In Homebridge UI 5.28 or later, the switch is under Settings, or in Hearth’s child bridge settings if it has one. Restart Homebridge afterwards.'}
          </p>
          {devices.map((device) => (
            <Choice
              key={device.id}
              label={device.name}
              hint={describeExposure(device)}
              value={device.shown}
              fixed={device.fixedByConfig}
              choose={(shown) => choose(device.id, shown)}
            />
          ))}
        </>
      )}
    </Loaded>
  );
}
