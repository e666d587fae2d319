import type { DeviceState } from '../../devices/state.ts';
import { sleep } from '../../support/deadline.ts';
import { type ConnectionOptions, StripConnection } from './connection.ts';
import type { Profile } from './identify.ts';
import { stateFrom } from './status.ts';

const HUES = { red: 0, green: 120, blue: 240 };
const EACH_FOR_MS = 1000;
const WHITE: DeviceState = { on: true, brightness: 100, colorMode: 'color', hue: 0, saturation: 0 };

export type TestColor = keyof typeof HUES;

/** Connects to identify a strip, and switches nothing. */
export async function probeStrip(options: ConnectionOptions): Promise<{ name?: string; profile: Profile }> {
  const { link, profile } = await StripConnection.open(options);
  await link.close();
  return { name: link.name, profile };
}

/** Shows red, green and blue. Then a strip that reported its state returns to that state; any other turns white. */
export async function testStrip(options: ConnectionOptions, announce: (color: TestColor) => void): Promise<Profile> {
  const { clock, signal } = options;
  const connection = await StripConnection.open(options);
  let before = WHITE;
  try {
    // A lamp that has only white LEDs shows three levels instead.
    const hasColor = connection.strip.model.frames.color !== undefined;
    const status = await connection.askStatus(signal);
    if (status) before = { ...WHITE, ...stateFrom(status, {}, connection.strip) };
    for (const [color, hue] of Object.entries(HUES)) {
      await connection.show({ ...WHITE, hue, saturation: 100, brightness: hasColor ? 100 : 100 - hue / 3 });
      await connection.link.flush();
      if (hasColor) announce(color as TestColor);
      await sleep(clock, EACH_FOR_MS, signal);
    }
    return connection.profile;
  } finally {
    // This also runs when the test is cancelled. If the link is gone, nothing can be restored.
    for (const state of [{ ...before, on: true }, before]) await connection.show(state).catch(() => undefined);
    await connection.link.close();
  }
}
