import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { BluetoothSource } from '../../../src/bluetooth/api.ts';
import { TaskButton } from '../kit/buttons.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Row } from '../kit/layout.tsx';
import { useStore } from '../kit/store.ts';
import { call } from '../link/api.ts';
import { block, fieldOf } from './config.ts';
import { textOf } from './schema-form.tsx';

const REFRESH_EVERY_MS = 3000;

/** A test for each proxy in the form, and the sources that Hearth is using. */
export function BluetoothSources(): VNode {
  const entries = [fieldOf(fieldOf(useStore(block), 'bluetooth'), 'proxies') ?? []].flat();
  const { data, reload } = useQuery('bluetooth.status', {});
  useEffect(() => {
    const timer = setTimeout(reload, REFRESH_EVERY_MS);
    return () => clearTimeout(timer);
  }, [data]);
  return (
    <>
      {entries.map((entry, index) => {
        const [host, key] = [textOf(fieldOf(entry, 'host')), textOf(fieldOf(entry, 'key'))];
        const test = async (signal: AbortSignal): Promise<string> => {
          const { ok, message } = await call('bluetooth.testProxy', { host, key }, { signal });
          if (!ok) throw new Error(message);
          return message;
        };
        return (
          host && (
            <div key={`${index} ${host}`} class="h-actions">
              <TaskButton run={test}>Test {host}</TaskButton>
            </div>
          )
        );
      })}
      {data?.sources && (
        <ul class="h-list" aria-label="Bluetooth sources in use">
          {data.sources.map((source) => (
            <SourceRow key={source.name} source={source} />
          ))}
        </ul>
      )}
    </>
  );
}

function SourceRow({ source }: { source: BluetoothSource }): VNode {
  const { state, message, remedy, links, maxLinks, devices } = source;
  const slots = state === 'starting' ? 'Starting…' : `${links} of ${maxLinks} connections in use`;
  const detail = (
    <>
      <div>{message ? `${message} ${remedy ?? ''}` : slots}</div>
      {devices.map(({ id, name, rssi, connected }) => (
        <div key={id}>
          {name}: {connected ? 'connected' : 'heard'}, {rssi} dBm
        </div>
      ))}
    </>
  );
  return <Row icon={message ? 'warning' : 'pulse'} title={sourceTitle(source)} detail={detail} />;
}

function sourceTitle({ kind, name, title }: BluetoothSource): string {
  return kind === 'adapter' ? 'This computer’s adapter' : title ? `${title} (${name})` : name;
}

/** The source of a Bluetooth device, in a home that has more than the adapter. */
export function useSourceOf(id: string, isBluetooth: boolean): string | undefined {
  const { sources } = useQuery('bluetooth.status', isBluetooth ? {} : undefined).data ?? {};
  const source = sources?.find(({ devices }) => devices.some((device) => device.id === id));
  return source && sourceTitle(source);
}
