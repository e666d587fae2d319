import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { DeviceView } from '../../../src/control/device-view.ts';
import { Button, Switch, TaskButton } from '../kit/buttons.tsx';
import { Select, Slider } from '../kit/fields.tsx';
import { Icon } from '../kit/icon.tsx';
import { Outcome } from '../kit/notes.tsx';
import { joined, titleOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { energyOf, glowOf, iconOf, isLit, statusOf } from './appearance.ts';
import { ApplianceControls, hasApplianceControls } from './appliance-controls.tsx';
import { ColorControls, hasColors } from './color-controls.tsx';
import { OnFor } from './on-for.tsx';
import { useDesired, type Desired } from './use-desired.ts';

const LOW_BATTERY = 20;

export interface CardProps {
  device: DeviceView;
  /** Makes the name a button that opens the details. */
  onOpen?: (id: string) => void;
  expanded?: boolean;
}

/** One device with its controls, on the settings page and on the web remote. */
export function DeviceCard({ device, onOpen, expanded = false }: CardProps): VNode {
  const { id, name, capabilities, available } = device;
  const desired = useDesired(device);
  const { state, set } = desired;
  const [open, setOpen] = useState(expanded);
  const [timing, setTiming] = useState(false);
  const lit = available && isLit(state);
  const glow = iconOf(device) === 'light' ? glowOf(state) : undefined;
  const hasMore = hasColors(capabilities) || Boolean(capabilities.presets?.length) || Boolean(state.effect);
  const energy = available && energyOf(state);
  const expander = (label: string, style?: Record<string, string>): VNode => (
    <button
      type="button"
      class="h-swatch"
      aria-label={label}
      title={label}
      aria-expanded={open}
      style={style}
      onClick={() => setOpen(!open)}
    >
      <Icon name="next" />
    </button>
  );

  return (
    <article class="h-card" aria-label={name} data-available={available}>
      <div class="h-row">
        <span class="h-badge" data-lit={lit && (glow ? 'light' : 'on')} style={{ '--glow': glow }}>
          <Icon name={iconOf(device)} />
        </span>
        <div class="h-row-text">
          {onOpen ? (
            <button type="button" class="h-name" aria-label={`${name}: details`} onClick={() => onOpen(id)}>
              {name}
              <Icon name="next" />
            </button>
          ) : (
            <strong>{name}</strong>
          )}
          <div class={available ? 'h-hint' : 'h-warning'}>
            {joined(statusOf(device, state), energy, device.preferences.hide && 'Hidden from Home')}
            {state.battery !== undefined && (
              <span class={state.battery <= LOW_BATTERY ? 'h-reading h-warning' : 'h-reading'} title="Battery">
                <Icon name="battery" />
                <span class="h-unseen">Battery </span>
                {Math.round(state.battery)}%
              </span>
            )}
          </div>
        </div>
        {hasApplianceControls(capabilities) && expander(`Controls of ${name}`)}
        {capabilities.door && <DoorButton name={name} desired={desired} />}
        {capabilities.power && available && (
          <Button
            look="quiet"
            icon="clock"
            label={`On for a while: ${name}`}
            expanded={timing}
            onClick={() => setTiming(!timing)}
          />
        )}
        {capabilities.power && <Switch label={name} on={state.on === true} onChange={(on) => set({ on })} />}
      </div>
      {(capabilities.brightness ?? hasMore) && (
        <div class="h-dimmer" data-on={lit}>
          {capabilities.brightness && (
            <Slider
              bare
              label="Brightness"
              of={name}
              min={1}
              unit="%"
              value={state.brightness ?? 100}
              onChange={(brightness) => set({ brightness }, { on: true })}
            />
          )}
          {hasMore && expander(`Colour and effects of ${name}`, { '--glow': glowOf(state) })}
        </div>
      )}
      {timing && <OnFor id={id} />}
      {open && hasMore && <LightControls device={device} desired={desired} />}
      {open && <ApplianceControls device={device} desired={desired} />}
      <Outcome of={desired} />
    </article>
  );
}

function DoorButton({ name, desired: { state, set } }: { name: string; desired: Desired }): VNode {
  const shut = state.door === 'closed' || state.door === 'closing';
  const verb = shut ? 'Open' : 'Close';
  return (
    <Button label={`${verb} ${name}`} onClick={() => set({ doorTarget: shut ? 'open' : 'closed' })}>
      {verb}
    </Button>
  );
}

function LightControls({
  device: { id, capabilities },
  desired: { state, set },
}: {
  device: DeviceView;
  desired: Desired;
}): VNode {
  const { presets = [] } = capabilities;
  return (
    <>
      {hasColors(capabilities) && (
        <ColorControls
          capabilities={capabilities}
          state={state}
          onChange={(color, colorMode) => set(color, { colorMode, on: true })}
        />
      )}
      {presets.length > 0 && (
        <Select
          label="Preset"
          value={state.preset ?? null}
          options={[[null, 'None'], ...presets.map(({ id, name }) => [id, name] as const)]}
          onChange={(preset) => set({ preset })}
        />
      )}
      {state.effect && (
        <div class="h-actions">
          <TaskButton run={() => call('effects.stop', { devices: [id] })}>Stop {titleOf(state.effect)}</TaskButton>
        </div>
      )}
    </>
  );
}
