import type { VNode } from 'preact';
import { TaskButton } from '../kit/buttons.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Row } from '../kit/layout.tsx';
import { Outcome } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { joined, titleOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { connection, devices } from './home.ts';

/** Accessories from MQTT that have no card, such as a lock. Removing them is all that can be done here. */
export function MqttAccessories(): VNode | null {
  const withCard = useStore(devices).filter(({ driver }) => driver === 'mqtt');
  const running = useStore(connection) === 'connected';
  // Asking would load the MQTT module in a home that has no use for it.
  const loaded = useQuery('system.status', running ? {} : undefined).data?.parts.includes('mqtt');
  // Otherwise an accessory whose card has just been forgotten would turn up in this list.
  const status = useQuery('mqtt.status', loaded ? {} : undefined, { version: withCard.length });
  const others = status.data?.accessories.filter(({ name }) => !withCard.some((device) => device.name === name)) ?? [];
  if (others.length === 0) return <Outcome of={status} />;
  return (
    <section>
      <h2 class="h-caption">Also added over MQTT</h2>
      <ul class="h-list">
        {others.map(({ name, reachable, services }) => (
          <Row
            key={name}
            title={name}
            detail={joined(...new Set(services.map(({ type }) => titleOf(type))), !reachable && 'Not responding')}
          >
            <TaskButton
              label={`Remove ${name}`}
              confirm={`Remove ${name} from Home, with its room and automations?`}
              run={() => call('mqtt.remove', { name }).then(status.set)}
            >
              Remove
            </TaskButton>
          </Row>
        ))}
      </ul>
    </section>
  );
}
