export type EffectsApi = object;
