type Candidate = readonly [zone: string, latitude: number, longitude: number];

export interface Coordinates {
  latitude?: number;
  longitude?: number;
}

export interface ZoneReading {
  zone: string;
  /** A sentence for text that may have been meant otherwise. */
  warning?: string;
}

const LONDON: Candidate = ['Europe/London', 53, -2];
const SYDNEY: Candidate = ['Australia/Sydney', -35, 149];
const BRISBANE: Candidate = ['Australia/Brisbane', -24, 151];
const ADELAIDE: Candidate = ['Australia/Adelaide', -34, 138];
const DARWIN: Candidate = ['Australia/Darwin', -15, 132];

/**
 * What people mean by an abbreviation, the likeliest first, each with a point inside it. `Intl` takes BST for Dhaka, and
 * EST for Panama, which has no summer time.
 */
const ABBREVIATIONS: [RegExp, ...Candidate[]][] = [
  [/^BST$/, LONDON, ['Asia/Dhaka', 24, 90]],
  [/^GMT$/, ['UTC', 20, -10], ['Atlantic/Reykjavik', 67, -21], LONDON],
  [/^IST$/, ['Asia/Kolkata', 22, 79], ['Europe/Dublin', 53, -8], ['Asia/Jerusalem', 32, 35]],
  [/^WEST$/, ['Europe/Lisbon', 39, -9]],
  [/^(CEST|MES?Z)$/, ['Europe/Berlin', 52, 13]],
  [/^EEST$/, ['Europe/Athens', 38, 24]],
  [/^(E[SD]?T|EASTERN)$/, ['America/New_York', 33, -80], ['America/Panama', 14, -80], SYDNEY, BRISBANE],
  [
    /^(C[SD]?T|CENTRAL)$/,
    ['America/Chicago', 33, -93],
    ['America/Winnipeg', 50, -97],
    ['America/Regina', 52, -106],
    ['America/Mexico_City', 17, -99],
    ['America/Havana', 22, -80],
    ['Asia/Shanghai', 31, 115],
    ADELAIDE,
    DARWIN,
  ],
  [
    /^(M[SD]?T|MOUNTAIN)$/,
    ['America/Denver', 40.5, -111],
    ['America/Denver', 33.5, -106],
    ['America/Phoenix', 33.5, -112],
  ],
  [/^(P[SD]?T|PACIFIC)$/, ['America/Los_Angeles', 40, -121], ['Asia/Manila', 14, 121]],
  [/^A[SD]T$/, ['America/Halifax', 45, -63], ['America/Puerto_Rico', 18, -66], ['Asia/Riyadh', 25, 46]],
  [/^AK[SD]T$/, ['America/Anchorage', 61, -150]],
  [/^N[SD]T$/, ['America/St_Johns', 48, -53], ['Pacific/Auckland', -40, 175]],
  [/^AE[SD]?T$/, SYDNEY, BRISBANE],
  [/^AC[SD]T$/, ADELAIDE, DARWIN],
  [/^AWST$/, ['Australia/Perth', -32, 116]],
  [/^NZ[SD]T$/, ['Pacific/Auckland', -40, 175]],
  [/^SAST$/, ['Africa/Johannesburg', -26, 28]],
  [/^ART$/, ['America/Buenos_Aires', -35, -58], ['Africa/Cairo', 30, 31]],
  [/^SST$/, ['Asia/Singapore', 1, 104], ['Pacific/Pago_Pago', -14, -171], ['Pacific/Guadalcanal', -9, 160]],
  [/^ECT$/, ['Europe/Paris', 49, 2], ['America/Guayaquil', -2, -80]],
];

/** These are right all year wherever people use them. */
const PLAIN_ABBREVIATIONS = /^(UTC|UCT|[CEMW]ET|JST|HST|NZ|GB)$/;

/** Reads a time zone's name in any case. An abbreviation is read as people mean it at `place`. */
export function readZone(text: string, place: Coordinates = {}): ZoneReading | undefined {
  const typed = text.trim();
  const upper = typed.toUpperCase();
  const [, ...candidates] = ABBREVIATIONS.find(([pattern]) => pattern.test(upper)) ?? [];
  const zone = canonical(nearest(candidates, place) ?? typed.replace(/\s*\/\s*/g, '/').replaceAll(' ', '_'));
  if (zone === undefined) return undefined;
  if (candidates.length > 0 || (/^[A-Z]{2,3}$/.test(upper) && !PLAIN_ABBREVIATIONS.test(upper))) {
    const others = [...new Set(candidates.map(([name]) => name))].filter((name) => canonical(name) !== zone);
    const choice =
      others.length > 0 ? `, or the one that you mean, such as ${others.at(upper === 'GMT' ? -1 : 0)}` : '';
    return { zone, warning: `"${typed}" is an abbreviation, and is read as ${zone}. Write that name${choice}.` };
  }
  const [, sign, hours] = /^Etc\/GMT([+-])(\d+)$/.exec(zone) ?? [];
  if (hours === undefined) return { zone };
  const side = sign === '+' ? 'behind' : 'ahead of';
  return { zone, warning: `"${typed}" is ${hours} h ${side} UTC all year. Write a name such as Europe/London.` };
}

function nearest(candidates: Candidate[], { latitude, longitude }: Coordinates): string | undefined {
  if (longitude === undefined) return candidates[0]?.[0];
  const distance = ([, north, east]: Candidate): number =>
    Math.hypot(north - (latitude ?? north), ((east - longitude + 540) % 360) - 180);
  return [...candidates].sort((a, b) => distance(a) - distance(b))[0]?.[0];
}

function canonical(timeZone: string): string | undefined {
  try {
    return new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}
