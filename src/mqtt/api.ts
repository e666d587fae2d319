import type { NoParams } from '../control/method.ts';

export interface MqttAccessoryView {
  name: string;
  reachable: boolean;
  services: { name: string; type: string }[];
}

export interface MqttStatus {
  /** `off`: no broker is configured. `connecting`: the first attempt has not ended. `down`: Hearth keeps trying. */
  state: 'off' | 'connecting' | 'connected' | 'down';
  /** Such as `mqtts://broker.local:8883`; never with a user name or password. */
  broker?: string;
  /** Why it is down, and what to do about it. */
  problem?: string;
  /** The accessories that were added over MQTT. */
  accessories: MqttAccessoryView[];
}

export interface MqttTestResult {
  ok: boolean;
  /** One sentence: where it connected, or the cause and the remedy. */
  message: string;
}

export interface MqttApi {
  'mqtt.status': { params: NoParams; result: MqttStatus };
  /** `settings` is an `mqtt` block as typed, saved or not. The test takes up to 10 s and publishes nothing. */
  'mqtt.test': { params: { settings: Record<string, unknown> }; result: MqttTestResult };
  /** Removes an accessory that was added over MQTT, with or without a broker. */
  'mqtt.remove': { params: { name: string }; result: MqttStatus };
}
