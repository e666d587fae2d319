import * as z from 'zod';

// Shapes only, so that rules and stored files can use them without loading a mode. The catalog checks the meaning.

const MAX_PARAMS = 32;

const paramsSchema = z
  .record(z.string().max(40), z.union([z.number(), z.string().max(1000), z.array(z.string().max(64)).max(32)]))
  .refine((params) => Object.keys(params).length <= MAX_PARAMS, `must have at most ${MAX_PARAMS} keys`);

/** A mode with its parameters. Those left out take their defaults. */
export const effectChoiceSchema = z.object({
  mode: z.string().trim().min(1).max(64),
  params: paramsSchema.optional(),
  /** Percent. Without it the effect plays at the light's own brightness. */
  brightness: z.number().min(1).max(100).optional(),
});
export type EffectChoice = z.infer<typeof effectChoiceSchema>;

export const notificationSchema = z.object({
  /** CSS. */
  color: z.string().max(64).optional(),
  times: z.int().min(1).max(100).optional(),
  /** How long each pulse lasts. */
  seconds: z.number().min(0.5).max(60).optional(),
  brightness: effectChoiceSchema.shape.brightness,
});
export type Notification = z.infer<typeof notificationSchema>;
