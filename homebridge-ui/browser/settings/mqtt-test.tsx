import type { VNode } from 'preact';
import { TaskButton } from '../kit/buttons.tsx';
import { useQuery } from '../kit/hooks.ts';
import { Note } from '../kit/notes.tsx';
import { call } from '../link/api.ts';
import { type Block, block, fieldOf } from './config.ts';

export function MqttTest(): VNode {
  const { state, broker, problem } = useQuery('mqtt.status', {}).data ?? {};
  const test = async (signal: AbortSignal): Promise<string> => {
    const settings = (fieldOf(block.value, 'mqtt') ?? {}) as Block;
    const { ok, message } = await call('mqtt.test', { settings }, { signal });
    if (!ok) throw new Error(message);
    return message;
  };
  return (
    <>
      {state === 'connected' && <Note>With the saved settings, Hearth is connected to {broker}.</Note>}
      {state === 'down' && <Note tone="warning">With the saved settings: {problem}</Note>}
      <div class="h-actions">
        <TaskButton run={test}>Test the connection</TaskButton>
      </div>
    </>
  );
}
