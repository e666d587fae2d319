import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describe, expect } from '@jest/globals';
import type { Frame, Locator } from 'playwright-core';
import { findChromium } from '../../dev/harness/browser.ts';
import { eventually } from '../../dev/harness/wait.ts';

export const describeInBrowser = findChromium() ? describe : describe.skip;

export const SET_UP_WITHIN_MS = 180_000;

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** Finds things as a user does, by what they are called. */
export function user(frame: Frame) {
  const role = (kind: Parameters<Frame['getByRole']>[0], name: string | RegExp) =>
    frame.getByRole(kind, { name, exact: true });
  return {
    frame,
    role,
    field: (label: string) => frame.getByLabel(label, { exact: true }).filter({ visible: true }),
    press: (name: string | RegExp) => role('button', name).click(),
    /** An inner tab can have the name of an outer one. */
    goTo: (name: string) => role('tab', name).last().click(),
    unfold: (title: string) => frame.locator('summary:visible').getByText(title, { exact: true }).click(),
    sees: (text: string | RegExp) => frame.getByText(text).filter({ visible: true }).first().waitFor(),

    /** No serious finding of axe-core, and nothing wider than the window. */
    async findsItAccessible() {
      if (!(await frame.evaluate('"axe" in window'))) await frame.evaluate(AXE);
      const { violations } = await frame.evaluate<any>('axe.run(".hearth", { resultTypes: ["violations"] })');
      const serious = violations.filter(({ impact }: any) => impact === 'serious' || impact === 'critical');
      expect(serious.map(({ id, nodes }: any) => `${id}: ${nodes[0].html}`)).toEqual([]);
      expect(await frame.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
    },
  };
}

export type User = ReturnType<typeof user>;

export function expectSwitch(toggle: Locator, on: boolean) {
  return eventually(async () => expect(await toggle.isChecked()).toBe(on));
}
