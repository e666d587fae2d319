import type { API } from 'homebridge';
import type { PartContext } from './part.ts';

export type RestoreMqtt = (context: Pick<PartContext, 'config' | 'storage' | 'accessories' | 'scope'>) => void;

export function prepareMqttRestore(_api: API): RestoreMqtt {
  return () => undefined;
}
