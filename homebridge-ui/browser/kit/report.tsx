import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from './buttons.tsx';
import { Icon } from './icon.tsx';
import { type Tone, TONE_ICONS } from './notes.tsx';

const LINES_AT_A_TIME = 200;

export interface ReportLine {
  tone: Tone;
  name: string;
  outcome: string;
  notes: (string | undefined)[];
}

/** What became of each item of an import, or of each check. */
export function Report({ lines }: { lines: ReportLine[] }): VNode {
  const [limit, setLimit] = useState(LINES_AT_A_TIME);
  return (
    <>
      <ul class="h-list">
        {lines.slice(0, limit).map(({ tone, name, outcome, notes }, index) => (
          <li key={index} class="h-finding" data-tone={tone}>
            <Icon name={TONE_ICONS[tone]} />
            <strong>
              {name}
              <span class="h-unseen">: {tone}</span>
            </strong>
            <div>
              {outcome}
              {notes.map(
                (note) =>
                  note && (
                    <p key={note} class="h-hint">
                      {note}
                    </p>
                  ),
              )}
            </div>
          </li>
        ))}
      </ul>
      {lines.length > limit && <Button onClick={() => setLimit(limit + LINES_AT_A_TIME)}>Show more</Button>}
    </>
  );
}
