import type { RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../src/support/errors.ts';
import { type Api, call } from '../link/api.ts';

export interface Action {
  /** Does nothing while busy, unless it is shared. If `work` resolves with a string, that is shown as its outcome. */
  run: (work: (signal: AbortSignal) => Promise<unknown>) => void;
  /** Aborts the signal, as leaving the screen does. */
  cancel: () => void;
  busy: boolean;
  error?: string;
  done?: string;
}

/**
 * Tracks a task that the user started. Show it with `<Outcome>`, so that it cannot fail unseen. Set `shared` if several
 * controls use the action, so that one control is not ignored while another is busy.
 */
export function useAction({ shared = false } = {}): Action {
  const [state, setState] = useState<Omit<Action, 'run' | 'cancel'>>({ busy: false });
  const { current: running } = useRef(new Set<AbortController>());
  const abortAll = (): void => {
    for (const controller of running) controller.abort();
    running.clear();
  };
  useEffect(() => abortAll, []);
  return {
    ...state,
    run(work) {
      if (running.size > 0 && !shared) return;
      const controller = new AbortController();
      running.add(controller);
      const end = (outcome: Pick<Action, 'error' | 'done'>): void => {
        if (running.delete(controller)) setState((now) => ({ ...now, ...outcome, busy: running.size > 0 }));
      };
      setState({ busy: true });
      new Promise((start) => start(work(controller.signal))).then(
        (result) => end({ done: typeof result === 'string' ? result : undefined }),
        (error: unknown) => end({ error: messageOf(error) }),
      );
    },
    cancel() {
      abortAll();
      setState({ busy: false });
    },
  };
}

export interface Query<T> {
  /** The last answer stays while the next is on its way. */
  data?: T;
  error?: string;
  busy: boolean;
  reload: () => void;
  set: (data: T) => void;
  /** Changes part of the answer, if there is one. */
  amend: (changes: Partial<T>) => void;
}

/** The pause in typing after which a query is sent. */
export const TYPING_MS = 150;

/** Calls `method` whenever `params` or `version` change. Without `params`, it asks nothing. */
export function useQuery<Name extends keyof Api>(
  method: Name,
  params: Api[Name]['params'] | undefined,
  { delayMs = 0, version }: { delayMs?: number; version?: unknown } = {},
): Query<Api[Name]['result']> {
  const [state, setState] = useState<Omit<Query<Api[Name]['result']>, 'reload' | 'set' | 'amend'>>({ busy: !!params });
  const [attempt, setAttempt] = useState(0);
  useLayoutEffect(() => {
    setState(({ data }) => (params ? { data, busy: true } : { busy: false }));
    if (!params) return;
    const controller = new AbortController();
    const { signal } = controller;
    const timer = setTimeout(() => {
      call(method, params, { signal }).then(
        (data) => setState({ data, busy: false }),
        (error: unknown) => signal.aborted || setState({ error: messageOf(error), busy: false }),
      );
    }, delayMs);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [method, JSON.stringify(params), version, attempt]);
  return {
    ...state,
    reload: () => setAttempt(attempt + 1),
    set: (data) => setState({ data, busy: false }),
    amend: (changes) => setState((now) => (now.data ? { ...now, data: Object.assign({}, now.data, changes) } : now)),
  };
}

/** State for a form: the second item changes some of its fields. */
export function useFields<T extends object>(initial: T | (() => T)): [T, (changes: Partial<T>) => void] {
  const [fields, setFields] = useState(initial);
  return [fields, (changes) => setFields((current) => ({ ...current, ...changes }))];
}

export interface Draft<T> {
  value: T;
  onChange: (value: T) => void;
  /** To be called once `value` has been saved. Whatever was typed meanwhile stays. */
  saved: () => void;
}

/** A field that follows `loaded` until the user types. Copying `loaded` into state would let a late load undo typing. */
export function useDraft<T>(loaded: T): Draft<T> {
  const [typed, setTyped] = useState<{ value: T }>();
  return {
    value: typed ? typed.value : loaded,
    onChange: (value) => setTyped({ value }),
    saved: () => setTyped((now) => (now === typed ? undefined : now)),
  };
}

const FRAME_FITS_WITHIN_MS = 1000;

/** Also scrolls the Homebridge UI to the element, again once that has fitted the frame to its new content. */
export function moveFocusTo(element: HTMLElement | null): void {
  if (!element) return;
  element.focus();
  const show = (): void => {
    if (document.activeElement === element) element.scrollIntoView({ block: 'nearest' });
  };
  addEventListener('resize', show, { once: true, signal: AbortSignal.timeout(FRAME_FITS_WITHIN_MS) });
}

/** Moves the keyboard's focus to an element as it appears. */
export function useFocus<T extends HTMLElement>(wanted = true): RefObject<T | null> {
  const ref = useRef<T>(null);
  useLayoutEffect(() => {
    if (wanted) moveFocusTo(ref.current);
  }, [wanted]);
  return ref;
}
