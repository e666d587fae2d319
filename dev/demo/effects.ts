import type { Exhibit } from './exhibit.ts';

/** Presets for whichever of the demo's lights can show them. */
export function start(): Promise<Exhibit> {
  return Promise.resolve({
    config: { effects: { presets: [{ name: 'Rainbow', mode: 'rainbow', speed: 0.1 }] } },
    // Stored rather than configured, so that they can be edited on the settings page.
    async furnish({ control }) {
      const presets = [
        { name: 'Candle', effect: { mode: 'candle' } },
        { name: 'Wake up', effect: { mode: 'sunrise', params: { minutes: 1 } } },
        { name: 'Reading', look: { kelvin: 3200, brightness: 80 } },
      ];
      for (const preset of presets) await control.call('effects.savePreset', { preset });
    },
    commands: ['effect --preview --mode candle', 'effect --preset Rainbow', 'effect --stop'],
  });
}
