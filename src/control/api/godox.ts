export type GodoxApi = object;
