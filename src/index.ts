import type { API } from 'homebridge';
import { HearthPlatform } from './platform.ts';
import { PLATFORM_NAME, PLUGIN_NAME } from './support/package-info.ts';

export default function register(api: API): void {
  api.registerPlatform(PLUGIN_NAME, PLATFORM_NAME, HearthPlatform);
}
