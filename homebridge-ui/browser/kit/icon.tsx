import type { VNode } from 'preact';

const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

/** Strokes on a grid of 24. */
const PATHS = {
  light: 'M9 17v-1.5c0-1.5-3-3-3-6.5a6 6 0 0 1 12 0c0 3.5-3 5-3 6.5V17zM10 20.5h4',
  outlet: 'M9 3v4M15 3v4M6 7h12v4a6 6 0 0 1-12 0zM12 17v4',
  switch: 'M7 3h10a1 1 0 0 1 1 1v16a1 1 0 0 1-1 1H7a1 1 0 0 1-1-1V4a1 1 0 0 1 1-1zM10 7h4v10h-4zM10 12h4',
  sensor: `${circle(12, 12, 1.5)}M8 8a5.7 5.7 0 0 0 0 8M16 8a5.7 5.7 0 0 1 0 8M5 5a10 10 0 0 0 0 14M19 5a10 10 0 0 1 0 14`,
  speaker: 'M4 9.5h3L12 5v14l-5-4.5H4zM15.5 9a4.2 4.2 0 0 1 0 6M18.5 6.5a8 8 0 0 1 0 11',
  garage: 'M3 20V9l9-5 9 5v11M7 20v-9h10v9M7 14h10M7 17h10',
  appliance: 'M5 11h14v6a3 3 0 0 1-3 3H8a3 3 0 0 1-3-3zM3 11h18M9 7.5V5M12 7.5V4M15 7.5V5',
  cup: 'M5 10h11v6a4 4 0 0 1-4 4H9a4 4 0 0 1-4-4zM16 11.5h1.5a2.5 2.5 0 0 1 0 5H16M8.5 6.5V4M12.5 6.5V4',
  drop: 'M12 3.5c3.5 4.5 6 7.5 6 11a6 6 0 0 1-12 0c0-3.5 2.5-6.5 6-11z',
  wind: 'M3 9h10a2.5 2.5 0 1 0-2.3-3.5M3 12.5h15a2.5 2.5 0 1 0-2.3-3.5M3 16h11a2.5 2.5 0 1 1-2.3 3.5',
  heat: 'M7 4c-3 5 3 7 0 12M12 4c-3 5 3 7 0 12M17 4c-3 5 3 7 0 12M4 20h16',
  home: 'M4 20V10l8-6.5 8 6.5v10h-5.5v-6h-5v6z',
  clock: `${circle(12, 12, 8.5)}M12 7v5l3.5 2`,
  sparkle: 'M10 5l1.9 5.6 5.6 1.9-5.6 1.9L10 20l-1.9-5.6-5.6-1.9 5.6-1.9zM18.5 3v5M16 5.5h5',
  bolt: 'M13.5 3L5 13.5h6L10.5 21 19 10.5h-6z',
  pulse: 'M3 12h4l3-7 4 14 3-7h4',
  sliders: `M4 7h8M17 7h3M4 17h3M12 17h8${circle(14.5, 7, 2.5)}${circle(9.5, 17, 2.5)}`,
  plus: 'M12 5v14M5 12h14',
  back: 'M14.5 6l-6 6 6 6',
  next: 'M9.5 6l6 6-6 6',
  check: 'M5 12.5l4.5 4.5L19 7.5',
  cross: 'M6.5 6.5l11 11M17.5 6.5l-11 11',
  warning: 'M12 4l9 16H3zM12 10v4.5M12 17.2v.1',
  info: `${circle(12, 12, 8.5)}M12 11v5M12 8v.1`,
  play: 'M8 5.5v13l10.5-6.5z',
  pause: 'M9 5.5v13M15 5.5v13',
  stop: 'M7 7h10v10H7z',
  edit: 'M4 20l1-4.5L16 4.5l3.5 3.5L8.5 19zM13.5 7l3.5 3.5',
  copy: 'M9 9h11v11H9zM5.5 15H4V4h11v1.5',
  bin: 'M4 7h16M9.5 7V4h5v3M6.5 7l1 13h9l1-13',
  battery: 'M3 8h16v8H3zM21.5 11v2',
  sun: `${circle(12, 12, 4)}M12 3v2M12 19v2M3 12h2M19 12h2M5.6 5.6L7 7M17 17l1.4 1.4M5.6 18.4L7 17M17 7l1.4-1.4`,
};

export type IconName = keyof typeof PATHS;

/** Decoration only: the text or label beside it says the same. */
export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="h-icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
