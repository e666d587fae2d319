import { expect } from '@jest/globals';
import { Bridge, type BridgeOptions } from '../../dev/harness/bridge.ts';
import { freePort } from '../../dev/harness/ports.ts';
import { eventually } from '../../dev/harness/wait.ts';
import { Broker, type BrokerOptions } from '../../dev/simulators/mqtt/broker.ts';
import { Flow } from '../../dev/simulators/mqtt/flow.ts';

export function untilConnected(bridge: Bridge) {
  return eventually(async () => expect((await bridge.control.call('mqtt.status', {})).state).toBe('connected'));
}

/** Real Homebridge with Hearth, a broker, and a flow. `start` starts Homebridge, or starts it again after a power cut. */
export async function createRig(
  mqtt: Record<string, unknown> = {},
  options: BridgeOptions & Pick<BrokerOptions, 'login'> = {},
) {
  const broker = await Broker.start({ port: await freePort(), login: options.login });
  const flow = await Flow.connect(broker.url, options.login);
  const bridge = await Bridge.create({ ...options, config: { mqtt: { url: broker.url, ...mqtt } } });
  return {
    broker,
    flow,
    bridge,
    async start() {
      await bridge.restart('SIGKILL');
      await untilConnected(bridge);
      await flow.drain();
    },
    /** Sends a request that must succeed. */
    async must(verb: string, payload: Record<string, unknown>) {
      expect(await flow.request(verb, payload)).toMatchObject({ ack: true });
    },
    async dispose() {
      await flow.close();
      await bridge.dispose();
      await broker.stop();
    },
  };
}

export type Rig = Awaited<ReturnType<typeof createRig>>;
