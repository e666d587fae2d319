import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { encode } from 'uqr';
import type { RemoteStatus } from '../../../src/remote/api.ts';
import { TaskButton } from '../kit/buttons.tsx';
import { Select } from '../kit/fields.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Loaded, Note } from '../kit/notes.tsx';
import { call } from '../link/api.ts';

const LOOPBACK = /^(localhost$|127\.|\[::1\]$)/;

export function RemoteAccess(): VNode {
  const query = useQuery('remote.status', {});
  const revoke = async (): Promise<string> => {
    query.set(await call('remote.revoke', {}));
    return 'The old link no longer works.';
  };
  return (
    <Loaded query={query}>
      {(status) => {
        if (status.state === 'on') return <RemoteLink status={status} revoke={revoke} />;
        if (status.state === 'failed') return <Note tone="problem">{status.problem}</Note>;
        return <Note>Turn it on, press Save and restart Homebridge. Its QR code then appears here.</Note>;
      }}
    </Loaded>
  );
}

function RemoteLink({
  status,
  revoke,
}: {
  status: RemoteStatus & { state: 'on' };
  revoke: () => Promise<string>;
}): VNode {
  // The name by which this browser reached Homebridge also works from outside a container, where its own addresses do not.
  const { hostname } = window.location;
  const reachedAs = status.everywhere && !LOOPBACK.test(hostname) ? [hostname] : [];
  const hosts = [...new Set([...reachedAs, ...status.hosts])];
  const [host = hostname, setHost] = useState(hosts[0]);
  const url = `http://${host}:${status.port}/?token=${status.token}`;
  return (
    <div class="h-remote-link">
      <QrCode text={url} />
      <div class="h-stack">
        <p>
          Scan this with a phone on your network, then add the page to its home screen. The link is the key: share it
          with care.
        </p>
        <a href={url} target="_blank" rel="noreferrer">
          {url}
        </a>
        {LOOPBACK.test(host) && (
          <Note tone="warning">
            This address works only on the computer that runs Homebridge, so no phone can open it.
          </Note>
        )}
        {hosts.length > 1 && (
          <Select
            label="Address in the link"
            value={host}
            options={hosts.map((each) => [each, each])}
            onChange={setHost}
          />
        )}
        <div class="h-actions">
          <TaskButton confirm="Lock out every phone that has the present link, and make a new one?" run={revoke}>
            Revoke the link
          </TaskButton>
        </div>
      </div>
    </div>
  );
}

function QrCode({ text }: { text: string }): VNode {
  const { data, size } = encode(text, { border: 4 });
  const modules = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : '')));
  return (
    <svg class="h-qr" role="img" aria-label="QR code of the web remote's link" viewBox={`0 0 ${size} ${size}`}>
      <path d={modules.join('')} />
    </svg>
  );
}
