import type { AxiosStatic } from 'axios';
import { requireCommonJs } from './package-info.ts';

let axios: AxiosStatic | undefined;

/** Loading axios costs about as much as the rest of Hearth's start, so a home that makes no request never does. */
export function loadAxios(): AxiosStatic {
  return (axios ??= requireCommonJs('axios') as AxiosStatic);
}
