export type StripsApi = object;
