import type { Mapping } from '../binder.ts';
import { eveCharacteristics } from './eve.ts';

export const energy: Mapping = (binder) => {
  const { primary, device, hap } = binder;
  if (!device.capabilities.energy || !primary) return;
  const eve = eveCharacteristics(hap);
  binder.bind(primary, eve.watts, { read: ({ watts }) => watts });
  binder.bind(primary, eve.kwhTotal, { read: ({ kwhTotal }) => kwhTotal });
  // Eve writes the time of the reset and expects to read it back; HAP keeps the value.
  binder.bind(primary, eve.resetTotal, { read: () => undefined, write: () => ({ resetEnergy: true }) });
};
