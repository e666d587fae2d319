import type { VNode } from 'preact';
import type { StripSettings } from '../../../../src/drivers/strip/settings.ts';
import { TaskButton } from '../../kit/buttons.tsx';
import { Select, TextField } from '../../kit/fields.tsx';
import { useFields } from '../../kit/hooks.ts';
import { Form, Panel } from '../../kit/layout.tsx';
import { titleOf } from '../../kit/wording.ts';
import { call } from '../../link/api.ts';
import type { StepsProps } from '../../add/candidate.ts';

const COLORS: Record<string, string> = { R: 'red', G: 'green', B: 'blue' };
const ORDERS = (['RGB', 'RBG', 'GRB', 'GBR', 'BRG', 'BGR'] as const).map(
  (order) => [order, titleOf(Array.from(order, (initial) => COLORS[initial]).join(', '))] as const,
);

export function AdoptStrip({ candidate: { address }, onAdded }: StepsProps): VNode {
  const [{ name, order, showing }, change] = useFields<{
    name?: string;
    order: StripSettings['order'];
    showing?: string;
  }>({ order: 'RGB' });
  const test = async (signal: AbortSignal): Promise<string> => {
    const { model } = await call('strips.test', { address }, { signal, onUpdate: change }).finally(() =>
      change({ showing: undefined }),
    );
    return `It answers as ${model}. If it showed the colours in another order, choose that below.`;
  };
  const add = async (signal: AbortSignal): Promise<void> => {
    onAdded((await call('strips.adopt', { address, name, settings: { order } }, { signal })).name);
  };
  return (
    <>
      <Panel title="Is it the right one?" hint={`The test shows red, green and blue on ${address}. Watch the strip.`}>
        <div class="h-actions">
          <TaskButton icon="play" run={test}>
            Test the strip
          </TaskButton>
          {showing && (
            <span class="h-reading" role="status">
              <span class="h-swatch" style={{ '--glow': showing }} /> It should be {showing} now
            </span>
          )}
        </div>
      </Panel>
      <Form look="primary" submit="Add the strip" onSubmit={add}>
        <div class="h-fields">
          <TextField
            label="Name"
            placeholder="Such as Desk strip"
            maxLength={64}
            value={name}
            onChange={(name) => change({ name })}
          />
          <Select label="The test showed" value={order} options={ORDERS} onChange={(order) => change({ order })} />
        </div>
      </Form>
    </>
  );
}
