import type { Mapping } from '../../binder.ts';

export const APPLIANCE_MAPPINGS: readonly Mapping[] = [];
