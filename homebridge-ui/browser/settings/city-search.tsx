import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { City } from '../../relay/cities.ts';
import { Search } from '../kit/fields.tsx';
import { TYPING_MS, useQuery } from '../kit/hooks.ts';
import { Outcome } from '../kit/notes.tsx';

export function CitySearch({ onPick }: { onPick: (city: City) => void }): VNode {
  const [{ query, picked }, setSearch] = useState({ query: '', picked: false });
  const cities = useQuery('page.cities', query.trim() && !picked ? { query } : undefined, { delayMs: TYPING_MS });
  const pick = (city: City): void => {
    onPick(city);
    setSearch({ query: `${city.name}, ${city.region}`, picked: true });
  };
  return (
    <>
      <Search label="Search for your city" value={query} onChange={(query) => setSearch({ query, picked: false })} />
      {cities.data?.length === 0 && (
        <p role="status">No such city is on the list. Try a larger one nearby, or enter coordinates in Settings.</p>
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
      <Outcome of={{ error: cities.error }} />
    </>
  );
}
