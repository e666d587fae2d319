import * as z from 'zod';

export const APPLIANCE_KINDS = ['garage'] as const;

export const applianceCapabilities = {
  door: z.literal(true).optional(),
};

/** What can be asked of an appliance. */
export const applianceSettings = {
  doorTarget: z.enum(['open', 'closed']).optional(),
};

/** What an appliance only reports. */
export const applianceReadings = {
  door: z.enum(['open', 'closed', 'opening', 'closing', 'stopped']).optional(),
};

/** The capability that each setting needs. */
export const APPLIANCE_NEEDS = { doorTarget: 'door' } as const;
