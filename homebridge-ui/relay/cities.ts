import { createRequire } from 'node:module';
import type { CityData } from 'city-timezones';

const MAX_RESULTS = 8;

export interface City {
  name: string;
  /** Province and country. */
  region: string;
  latitude: number;
  longitude: number;
  timeZone: string;
}

interface Entry {
  city: CityData;
  names: string[];
  words: string[];
}

/** Letters that Unicode does not split into a base and an accent. */
const PLAIN_LETTERS: Record<string, string> = { ø: 'o', ł: 'l', đ: 'd', ß: 'ss', æ: 'ae', ı: 'i' };

function plain(text: string): string {
  return text
    .toLowerCase()
    .normalize('NFKD')
    .replace(/[\p{M}'’`]/gu, '')
    .replace(/[øłđßæı]/g, (letter) => PLAIN_LETTERS[letter] ?? letter)
    .replace(/[^\p{L}\d]+/gu, ' ')
    .replace(/\bsaint\b/g, 'st')
    .trim();
}

let index: Entry[] | undefined;

/** The list is 2 MB, so it is read at the first search. */
function loadIndex(): Entry[] {
  const { cityMapping } = createRequire(import.meta.url)('city-timezones') as { cityMapping: CityData[] };
  return cityMapping
    .filter(({ timezone }) => timezone)
    .sort((a, b) => b.pop - a.pop)
    .map((city) => {
      const names = [city.city, city.city_ascii].map(plain);
      const around = [city.province, city.state_ansi, city.country, city.iso2, city.iso3, city.iso2 === 'GB' && 'UK'];
      return { city, names, words: [...names, plain(around.filter(Boolean).join(' '))].join(' ').split(' ') };
    });
}

/** Finds "sao paulo", "Portland, OR" and "london uk". Matches of the name come first, and large cities before small. */
export function findCities(query: string): City[] {
  const wanted = plain(query);
  if (!wanted) return [];
  index ??= loadIndex();
  const rank = ({ names }: Entry): number => {
    if (names.includes(wanted)) return 0;
    return names.some((name) => name.startsWith(wanted) || wanted.startsWith(`${name} `)) ? 1 : 2;
  };
  const parts = wanted.split(' ');
  return index
    .filter(({ words }) => parts.every((part) => words.some((word) => word.startsWith(part))))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_RESULTS)
    .map(({ city }) => ({
      name: city.city,
      region: [city.province === city.city ? '' : city.province, city.country].filter(Boolean).join(', '),
      latitude: Number(city.lat.toFixed(2)),
      longitude: Number(city.lng.toFixed(2)),
      timeZone: city.timezone,
    }));
}
