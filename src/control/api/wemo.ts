export type WemoApi = object;
