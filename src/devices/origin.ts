import * as z from 'zod';

/** Where a device's accessory came from, if Hearth took it over from another plugin. */
export const originSchema = z.object({
  /** The package name, without a scope. */
  plugin: z.string(),
  /** The accessory's display name in that plugin. */
  name: z.string(),
  /** Home knows the accessory by this, in place of the UUID that derives from the device's id. */
  uuid: z.string(),
  /** The services that it had. A `type` is a service's UUID. */
  services: z.array(z.object({ type: z.string(), subtype: z.string().optional() })),
});
export type Origin = z.infer<typeof originSchema>;
