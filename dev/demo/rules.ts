import type { Exhibit } from './exhibit.ts';

const RULES = [
  { name: 'Porch at dusk', type: 'schedule', targets: ['Porch Light'], start: 'sunset-15m', end: '11 PM' },
  {
    name: 'Gentle morning',
    type: 'schedule',
    targets: ['Bedside Lamp', 'Dining Room'],
    days: 'weekdays',
    start: '6:45',
    action: { brightness: 80, fadeSeconds: 600 },
    end: '8:30',
  },
  {
    name: 'Holiday lights',
    type: 'window',
    targets: ['Reading Lamp'],
    start: 'sunset not before 16:30',
    end: '22:30 ±15m',
    dates: ['12-01..01-06'],
  },
  { name: 'Lamp timer', type: 'timer', targets: ['Floor Lamp'], seconds: 30 * 60 },
  {
    name: 'Vacation mode',
    type: 'away',
    targets: ['Floor Lamp', 'Reading Lamp'],
    start: 'dusk',
    end: '23:30',
    enabled: false,
    showInHome: true,
  },
  {
    name: 'Someone in the hall',
    type: 'trigger',
    source: 'Hall Motion',
    event: 'motion',
    targets: ['Desk Strip'],
    action: { type: 'notify', color: 'orange', times: 2 },
  },
  {
    name: 'Music in the hall',
    type: 'trigger',
    source: 'Hall Motion',
    event: 'motion',
    targets: ['Bathroom Speaker'],
    action: 'on',
  },
  {
    name: 'Hall light',
    type: 'motion-light',
    sources: ['Hall Motion'],
    targets: ['Reading Lamp'],
    seconds: 120,
    onlyIf: [{ sun: 'down' }],
  },
  { name: 'Washing finished', type: 'trigger', source: 'Washing Machine', event: 'finished', action: 'alert' },
  {
    name: 'Dim at night',
    type: 'schedule',
    targets: ['Dining Room'],
    start: '22:00',
    action: { brightness: 20 },
    onlyIf: [{ target: 'on' }],
  },
];

const SCENES = [
  {
    name: 'Film night',
    showInHome: true,
    states: [
      { device: 'Dining Room', state: { brightness: 10 } },
      { device: 'Floor Lamp', state: { on: false } },
      { device: 'Desk Strip', state: { brightness: 30, hue: 265, saturation: 90 } },
    ],
  },
];

/** Rules and a scene for the devices of the Wemo and Bluetooth exhibits. */
export function start(): Exhibit {
  return {
    config: { location: { latitude: 51.5, longitude: -0.12, timeZone: 'Europe/London' } },
    async furnish({ control }) {
      const { entries } = await control.call('rules.import', {
        text: JSON.stringify({ rules: RULES, scenes: SCENES }),
      });
      const bad = entries.find(({ status }) => status !== 'imported');
      if (bad) throw new Error(`"${bad.name}" was not imported. ${bad.notes.join(' ')}`);
    },
    commands: [
      'rules list',
      'rules skip "Porch at dusk"',
      'rules preview',
      'scenes run "Film night"',
      'on "Porch Light" --for 20m',
    ],
  };
}
