export type SpeakersApi = object;
