import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Rule } from '../../../src/rules/types.ts';
import { brandOf, BRANDS } from '../brands/list.ts';
import { devices } from '../devices/home.ts';
import { TaskButton } from '../kit/buttons.tsx';
import { Behind } from '../kit/layout.tsx';
import { Note, Waiting } from '../kit/notes.tsx';
import { useStore } from '../kit/store.ts';
import { Tabs } from '../kit/tabs.tsx';
import { joined, momentOf, timeOf } from '../kit/wording.ts';
import { call } from '../link/api.ts';
import type { Draft } from './drafts.ts';
import { ImportRules } from './import-rules.tsx';
import { NewRule } from './new-rule.tsx';
import { heartbeat, overview as overviewStore, rulesFailure, watchRules } from './overview.ts';
import { RuleEditor } from './rule-editor.tsx';
import { RuleList } from './rule-list.tsx';
import { Scenes } from './scenes.tsx';
import { Week } from './week.tsx';

const VIEWS = [
  { id: 'rules', title: 'Rules' },
  { id: 'week', title: 'Week' },
  { id: 'scenes', title: 'Scenes' },
];

interface Screen {
  open?: 'recipes' | 'editor' | 'import';
  rule?: Rule;
  begun?: Draft;
  saved?: string;
}

const REDRAW_EVERY_MS = 10_000;
const MISSED_BEATS = 3;

export function RulesTab(): VNode {
  useEffect(watchRules, []);
  const overview = useStore(overviewStore);
  const failure = useStore(rulesFailure);
  const [view, setView] = useState('rules');
  const [{ open, rule, begun, saved }, setScreen] = useState<Screen>({});
  const back = (): void => setScreen({});
  const onSaved = (saved: string): void => setScreen({ saved });
  const problem = failure && <Note tone="problem">{failure.message}</Note>;
  if (!overview) return problem ?? <Waiting />;

  const screens = {
    recipes: <NewRule onBack={back} onSaved={onSaved} onEdit={(begun) => setScreen({ open: 'editor', begun })} />,
    editor: <RuleEditor stored={rule} begun={begun} onBack={back} onSaved={onSaved} />,
    import: <ImportRules onBack={back} />,
  };
  const brandViews = BRANDS.flatMap(({ driver, rulesView }) =>
    rulesView && devices.value.some(rulesView.appliesTo) ? [{ id: driver, title: rulesView.title }] : [],
  );
  const BrandView = brandOf(view)?.rulesView?.View;
  return (
    <Behind screen={open && screens[open]}>
      {problem}
      <Tabs minor label="Rules" tabs={[...VIEWS, ...brandViews]} current={view} onChange={setView} />
      {!BrandView && <Heartbeat timeZone={overview.place.timeZone} />}
      {view === 'rules' && (
        <RuleList
          overview={overview}
          saved={saved}
          onEdit={(rule) => setScreen({ open: rule ? 'editor' : 'recipes', rule })}
          onImport={() => setScreen({ open: 'import' })}
        />
      )}
      {view === 'week' && <Week overview={overview} />}
      {view === 'scenes' && <Scenes scenes={overview.scenes} />}
      {BrandView && <BrandView />}
    </Behind>
  );
}

function Heartbeat({ timeZone }: { timeZone: string }): VNode | null {
  const beat = useStore(heartbeat);
  const [, setNow] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setNow(Date.now()), REDRAW_EVERY_MS);
    return () => clearInterval(timer);
  }, []);
  if (!beat) return null;
  if (beat.restsUntil) {
    return (
      <Note tone="problem">
        The clock has gone back, so schedules rest rather than fire twice. They resume:{' '}
        {momentOf(beat.restsUntil, timeZone)}.
        <div class="h-actions">
          <TaskButton
            confirm="Is the clock right now? Rules may then fire again at times that have already passed."
            run={() => call('rules.trustClock', {})}
          >
            The clock is right
          </TaskButton>
        </div>
      </Note>
    );
  }
  if (beat.problem) return <Note tone="problem">{beat.problem}</Note>;
  const checked = timeOf(beat.at, timeZone);
  if (Date.now() - beat.heardAt > MISSED_BEATS * beat.everyMs) {
    return <Note tone="problem">The scheduler has not reported since {checked}; restart Homebridge.</Note>;
  }
  return (
    <p class="h-hint h-heartbeat">
      {joined('Scheduler running', `checked at ${checked}`, `times are for ${timeZone.replaceAll('_', ' ')}`)}
    </p>
  );
}
