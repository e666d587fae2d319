import type { Service } from 'homebridge';
import type { Binder, CharacteristicType } from '../../binder.ts';

/** Binds the switch, and shows `modes` as the steps of the speed slider. */
export function bindRunning(
  binder: Binder,
  service: Service,
  modes = binder.device.capabilities.modes ?? [],
  onChoice?: (mode: string | undefined) => void,
): void {
  const { Active, RotationSpeed } = binder.hap.Characteristic;
  binder.bind(service, Active, { read: ({ on }) => (on ? 1 : 0), write: (value) => ({ on: Boolean(value) }) });
  if (modes.length === 0) return;
  const step = Math.floor(100 / modes.length);
  binder.bind(service, RotationSpeed, {
    props: { minStep: step },
    read: ({ mode = '' }) => (modes.includes(mode) ? (modes.indexOf(mode) + 1) * step : undefined),
    write(value) {
      if (!value) return { on: false };
      const mode = modes[Math.max(1, Math.round(Number(value) / step)) - 1];
      onChoice?.(mode);
      return { mode };
    },
  });
}

/** For a choice that HomeKit requires and the appliance does not have, such as "heat or cool". */
export function bindOnlyChoice(binder: Binder, service: Service, type: CharacteristicType, value: number): void {
  binder.bind(service, type, { props: { validValues: [value] }, read: () => value, write: () => ({}) });
}
