import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Form } from '../kit/layout.tsx';
import { joined, timeOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { DurationField } from '../rules/time-fields.tsx';

const USUAL_SECONDS = 20 * 60;

/** Switches a device on now and off after a while, once. */
export function OnFor({ id }: { id: string }): VNode {
  const [seconds, setSeconds] = useState<number | undefined>(USUAL_SECONDS);
  const start = async (): Promise<string> => {
    const { until, note } = await call('rules.switchFor', { device: id, on: true, seconds: seconds ?? USUAL_SECONDS });
    return joined(`On until ${timeOf(until)}`, note);
  };
  return (
    <Form inline submit="Start" onSubmit={start}>
      <DurationField label="On for" required value={seconds} onChange={setSeconds} />
    </Form>
  );
}
