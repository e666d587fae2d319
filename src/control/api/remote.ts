export type RemoteApi = object;
