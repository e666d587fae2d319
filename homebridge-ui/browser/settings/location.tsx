import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { SunDay } from '../../../src/rules/views.ts';
import { quantityAt } from '../../../src/support/quantities.ts';
import type { City } from '../../relay/cities.ts';
import { ParsedField, Search, TextField } from '../kit/fields.tsx';
import { TYPING_MS, useQuery } from '../kit/hooks.ts';
import { Icon } from '../kit/icon.tsx';
import { Outcome } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { joined, timeOf } from '../kit/wording.ts';
import { block, fieldOf, schemaOf, setSection, withField } from './config.ts';
import { ObjectFields, textOf, useProblem } from './schema-form.tsx';

const ZONES = Intl.supportedValuesOf('timeZone');

/** The location fields, which work without the plugin and without the internet. */
export function LocationFields(): VNode {
  const location = fieldOf(useStore(block), 'location');
  const [query, setQuery] = useState('');
  const [picked, setPicked] = useState<City>();
  const cities = useQuery('page.cities', query.trim() && !picked ? { query } : undefined, { delayMs: TYPING_MS });
  const sun = useQuery('page.sun', { location }, { delayMs: TYPING_MS });
  const set = (changes: object): void => {
    setSection(
      'location',
      Object.entries(changes).reduce((next, [key, value]) => withField(next, key, value), location),
    );
  };
  const pick = (city: City): void => {
    const { name, region, ...place } = city;
    set(place);
    setPicked(city);
    setQuery(`${name}, ${region}`);
  };
  const search = (text: string): void => {
    setPicked(undefined);
    setQuery(text);
  };
  return (
    <>
      <Search label="Search for your city" value={query} onChange={search} />
      {cities.data?.length === 0 && (
        <p role="status">No such city is on the list. Try a larger one nearby, or enter the coordinates.</p>
      )}
      {Boolean(cities.data?.length) && (
        <ul class="h-menu" aria-label="Cities">
          {cities.data?.map((city) => (
            <li key={`${city.latitude} ${city.longitude} ${city.name}`}>
              <button type="button" onClick={() => pick(city)}>
                <strong>{city.name}</strong> <span class="h-hint">{city.region}</span>
              </button>
            </li>
          ))}
        </ul>
      )}
      <div class="h-fields" data-narrow>
        <Coordinate name="latitude" label="Latitude" example="51.5 or 51,5 N" location={location} set={set} />
        <Coordinate name="longitude" label="Longitude" example="-0.12 or 0,12 W" location={location} set={set} />
        <TextField
          label="Time zone"
          placeholder={sun.data?.timeZone}
          suggestions={ZONES}
          problem={useProblem('location.timeZone', 'This')}
          value={textOf(fieldOf(location, 'timeZone'))}
          onChange={(timeZone) => set({ timeZone })}
        />
      </div>
      <ObjectFields
        schema={schemaOf('location')}
        omit={['latitude', 'longitude', 'timeZone']}
        path="location"
        value={location}
        onChange={(next) => setSection('location', next)}
      />
      {sun.data?.today && (
        <p class="h-reading" role="status">
          <Icon name="sun" />
          {describeSun(sun.data.today, sun.data.timeZone)}
        </p>
      )}
      <Outcome of={{ error: cities.error ?? sun.error }} />
    </>
  );
}

interface CoordinateProps {
  name: string;
  label: string;
  example: string;
  location: unknown;
  set: (changes: object) => void;
}

function Coordinate({ name, label, example, location, set }: CoordinateProps): VNode {
  return (
    <ParsedField
      label={label}
      placeholder={example}
      problem={useProblem(`location.${name}`, label)}
      parse={(text): unknown => quantityAt(name).parse(text) ?? text}
      format={textOf}
      value={fieldOf(location, name)}
      onChange={(value) => set({ [name]: value })}
    />
  );
}

function describeSun({ sunrise, sunset, polar }: SunDay, timeZone: string): string {
  if (polar) return `The sun does not ${polar === 'day' ? 'set' : 'rise'} there today.`;
  return joined(
    sunrise && `Sunrise today ${timeOf(sunrise, timeZone)}`,
    sunset && `sunset ${timeOf(sunset, timeZone)}`,
  );
}
