export type WemoToolsApi = object;
