import { CHOICE_CHECKS, RESTART_CHECKS } from './bridge-checks.ts';
import { DEVICE_CHECKS } from './device-checks.ts';
import type { Check } from './home.ts';
import { HOUSEHOLD_CHECKS } from './household-checks.ts';
import { LIGHT_CHECKS } from './light-checks.ts';
import { SEEDED_CHECK } from './seeded-check.ts';

/** The tests run these on the checkout's Homebridge, and the installed check on the newest. */
export const MATTER_CHECKS: Check[] = [
  ...DEVICE_CHECKS,
  ...LIGHT_CHECKS,
  ...HOUSEHOLD_CHECKS,
  ...CHOICE_CHECKS,
  SEEDED_CHECK,
  ...RESTART_CHECKS,
];
