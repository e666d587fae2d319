import type { VNode } from 'preact';
import { TaskButton } from '../kit/buttons.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Row } from '../kit/layout.tsx';
import { Outcome } from '../kit/notes.tsx';
import { joined } from '../kit/wording.ts';
import { call } from '../link/api.ts';

/** Accessories that a client of the broker added. They belong to that client, so they can only be removed here. */
export function MqttAccessories(): VNode | null {
  // Asking would load the MQTT part in a home that has no use for it.
  const loaded = useQuery('system.status', {}).data?.parts.includes('mqtt');
  const status = useQuery('mqtt.status', loaded ? {} : undefined);
  if (!status.data?.accessories.length) return <Outcome of={status} />;
  return (
    <section>
      <h2 class="h-caption">Added over MQTT</h2>
      <ul class="h-list">
        {status.data.accessories.map(({ name, reachable, services }) => (
          <Row
            key={name}
            title={name}
            detail={joined(...new Set(services.map(({ type }) => type)), !reachable && 'Not responding')}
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
