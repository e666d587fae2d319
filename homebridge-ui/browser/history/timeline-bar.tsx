import type { VNode } from 'preact';
import type { Timeline } from '../../../src/history/views.ts';
import { describeDuration } from '../../../src/rules/sentence.ts';
import { joined, momentOf } from '../kit/wording.ts';

const ACTIVE_WORDS = { on: 'On', door: 'Open', contactOpen: 'Open', motion: 'Motion' };

/** When a device was on and when it was away, with the totals in words. */
export function TimelineBar({ timeline: { from, to, key, spans, timeZone } }: { timeline: Timeline }): VNode {
  const words = { active: key && ACTIVE_WORDS[key], away: 'Not responding' };
  const share = (ms: number): string => `${(100 * ms) / (to - from)}%`;
  const total = (state: 'active' | 'away'): string | undefined => {
    const ms = spans.reduce((sum, span) => sum + (span.state === state ? span.to - span.from : 0), 0);
    const seconds = ms < 60_000 ? Math.ceil(ms / 1000) : Math.round(ms / 60_000) * 60;
    return ms > 0 ? `${words[state]} for ${describeDuration(seconds)}` : undefined;
  };
  const summary = joined(total('active'), total('away')) || 'No activity';
  return (
    <div>
      <p>{summary}</p>
      <div class="h-timeline" role="img" aria-label={summary}>
        {spans.map((span, index) => (
          <span
            key={index}
            data-state={span.state}
            title={`${words[span.state]}: ${momentOf(span.from, timeZone)} to ${momentOf(span.to, timeZone)}`}
            style={{ left: `min(${share(span.from - from)}, 100% - 2px)`, width: share(span.to - span.from) }}
          />
        ))}
      </div>
      <div class="h-chart-foot h-hint">
        <span>{momentOf(from, timeZone)}</span>
        <span>Now</span>
      </div>
    </div>
  );
}
