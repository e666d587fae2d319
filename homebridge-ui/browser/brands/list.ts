import { boom } from './boom/index.ts';
import type { Brand } from './brand.ts';
import { godox } from './godox/index.ts';
import { strip } from './strip/index.ts';
import { wemo } from './wemo/index.ts';

/** The brands that have screens of their own, in the order in which the page offers them. */
// prettier-ignore
export const BRANDS: readonly Brand[] = [
  wemo,
  strip,
  boom,
  godox,
];

export const NETWORK_BRANDS: readonly Brand[] = BRANDS.filter(({ network }) => network);
export const BLUETOOTH_BRANDS: readonly Brand[] = BRANDS.filter(({ bluetooth }) => bluetooth);

export function brandOf(driver: string): Brand | undefined {
  return BRANDS.find((brand) => brand.driver === driver);
}
