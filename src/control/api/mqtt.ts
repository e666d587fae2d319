export type MqttApi = object;
