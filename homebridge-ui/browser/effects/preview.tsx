import type { VNode } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { ModeCatalog } from '../../../src/effects/catalog.ts';
import type { EffectChoice } from '../../../src/effects/choice.ts';
import type { ModeInfo } from '../../../src/effects/mode.ts';
import { toHex } from '../../../src/effects/rgb.ts';
import { messageOf } from '../../../src/support/errors.ts';
import { TYPING_MS, useQuery } from '../kit/hooks.ts';

/** A mode that lasts longer, as a sunrise does, is squeezed into this time. */
const LOOP_MS = 10_000;
const REST_MS = 1000;
const SAMPLE_MS = 50;
const TIMELINE_STOPS = 80;

const catalog = new ModeCatalog();

export interface Preview {
  /** The colour at a time, as CSS. */
  colorAt?: (ms: number) => string;
  error?: string;
}

/** Built-in modes run here, on the plugin's own engine. Only the plugin has a custom mode's code, so it sends samples. */
export function usePreview(mode: ModeInfo, params?: EffectChoice['params']): Preview {
  const request = { effect: { mode: mode.name, params }, stepMs: SAMPLE_MS, count: LOOP_MS / SAMPLE_MS };
  const { data: samples, error } = useQuery('effects.sample', mode.custom ? request : undefined, {
    delayMs: TYPING_MS,
  });
  return useMemo(() => {
    if (!mode.custom) return animate(mode.name, params);
    return { error, colorAt: samples && ((ms) => samples[Math.floor(ms / SAMPLE_MS) % samples.length] ?? '#000') };
  }, [mode, params, samples, error]);
}

function animate(mode: string, params: EffectChoice['params']): Preview {
  try {
    const { colorAt, durationMs } = catalog.animate(mode, params);
    if (!durationMs) return { colorAt: (ms) => toHex(colorAt(ms)) };
    const shownMs = Math.min(durationMs, LOOP_MS);
    return { colorAt: (ms) => toHex(colorAt(((ms % (shownMs + REST_MS)) * durationMs) / shownMs)) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

/** Flashing can bring on a seizure, so a flashing preview never starts by itself. */
export function mayAutoplay(mode?: ModeInfo): boolean {
  return mode?.name !== 'strobe' && !matchMedia('(prefers-reduced-motion: reduce)').matches;
}

/** A lamp that shows the present colour, over a timeline of the first ten seconds. */
export function Stage({ preview: { colorAt }, playing }: { preview: Preview; playing: boolean }): VNode {
  const lamp = useRef<HTMLSpanElement>(null);
  const stops = useMemo(
    () => Array.from({ length: TIMELINE_STOPS }, (_, stop) => colorAt?.((stop * LOOP_MS) / TIMELINE_STOPS) ?? '#000'),
    [colorAt],
  );
  useEffect(() => {
    const element = lamp.current;
    if (!element) return;
    element.style.color = brightest(stops);
    if (!colorAt || !playing) return;
    const startedAt = performance.now();
    let frame = 0;
    const paint = (): void => {
      element.style.color = colorAt(performance.now() - startedAt);
      frame = requestAnimationFrame(paint);
    };
    const observer = new IntersectionObserver((entries) => {
      cancelAnimationFrame(frame);
      if (entries.at(-1)?.isIntersecting) paint();
    });
    observer.observe(element);
    return () => {
      observer.disconnect();
      cancelAnimationFrame(frame);
    };
  }, [stops, playing]);
  return (
    <span class="h-stage" aria-hidden="true" style={{ '--timeline': `linear-gradient(90deg, ${stops.join()})` }}>
      <span ref={lamp} class="h-lamp" />
    </span>
  );
}

/** The background of a lamp that is not animated. */
function brightest(stops: string[]): string {
  const level = (hex: string): number => Math.max(...[1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return stops.reduce((best, each) => (level(each) > level(best) ? each : best));
}
