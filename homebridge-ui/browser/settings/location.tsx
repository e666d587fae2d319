import type { VNode } from 'preact';
import type { SunDay } from '../../../src/rules/views.ts';
import { quantityAt } from '../../../src/support/quantities.ts';
import { ParsedField, TextField } from '../kit/fields.tsx';
import { TYPING_MS, useQuery } from '../kit/hooks.ts';
import { Icon } from '../kit/icon.tsx';
import { Outcome } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { joined, timeOf } from '../kit/wording.ts';
import { CitySearch } from './city-search.tsx';
import { block, fieldOf, schemaOf, setSection, withField } from './config.ts';
import { ObjectFields, textOf, useProblem } from './schema-form.tsx';

const ZONES = Intl.supportedValuesOf('timeZone');

/** The location fields, which work without the plugin and without the internet. */
export function LocationFields(): VNode {
  const location = fieldOf(useStore(block), 'location');
  const sun = useQuery('page.sun', { location }, { delayMs: TYPING_MS });
  const set = (changes: object): void => {
    setSection(
      'location',
      Object.entries(changes).reduce((next, [key, value]) => withField(next, key, value), location),
    );
  };
  return (
    <>
      <CitySearch onPick={({ latitude, longitude, timeZone }) => set({ latitude, longitude, timeZone })} />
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
      <Outcome of={{ error: sun.error }} />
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
