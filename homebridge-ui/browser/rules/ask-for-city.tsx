import type { VNode } from 'preact';
import type { City } from '../../relay/cities.ts';
import { useAction } from '../kit/hooks.ts';
import { Panel } from '../kit/layout.tsx';
import { Outcome } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { timeOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import { CitySearch } from '../settings/city-search.tsx';
import { overview } from './overview.ts';

/** Gives a home with no location one, which rules use at once. Shows nothing but the outcome once there is one. */
export function AskForCity(): VNode {
  const { latitude: known, timeZone } = useStore(overview)?.place ?? {};
  const action = useAction();
  const locate = async ({ name, latitude, longitude, timeZone: own }: City): Promise<string> => {
    await call('rules.locate', { latitude, longitude });
    // The zone is not taken from the city, since that would move the rules that are there.
    const isElsewhere = timeOf(Date.now(), own) !== timeOf(Date.now(), timeZone);
    const hint = ` Clock times are still for ${timeZone ?? ''}; choose ${own} under Settings, Location.`;
    return `Sun times are now for ${name}.${isElsewhere ? hint : ''}`;
  };
  return (
    <>
      {known === undefined && (
        <Panel title="Where is this home?" hint="Sunrise and sunset need a place. It stays on this computer.">
          <CitySearch onPick={(city) => action.run(() => locate(city))} />
        </Panel>
      )}
      <Outcome of={action} />
    </>
  );
}
