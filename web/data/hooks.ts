import { useEffect, useState } from 'preact/hooks';
import type { Answer } from '../../src/shared/api.js';
import { getJson } from './http.js';
import { poll } from './poll.js';
import { subscribe, type Live } from './subscribe.js';

const POLL_EVERY_MS = 15_000;
const POLL_EMPTY_EVERY_MS = 2000;

/** A query's live answer; null waits. When the query changes, the old answer stays until the new one has come. */
export function useLive(path: string | null): Live {
  const [live, setLive] = useState<Live>({ answer: null, state: 'connecting' });
  useEffect(() => (path === null ? undefined : subscribe(path, setLive)), [path]);
  return live;
}

/**
 * For what only steers the page, such as a picker's choices, and so is not worth a subscription.
 * Undefined until this very query was first tried, and null if it has only ever failed.
 */
export function usePolled(path: string | null): Answer | null | undefined {
  const [held, setHeld] = useState<{ path: string; answer: Answer | null }>();
  useEffect(() => {
    if (path === null) return undefined;
    let answer: Answer | null = null;
    let wanted = true;
    const fetchAnswer = async (): Promise<void> => {
      answer = await getJson<Answer>(path).catch(() => answer);
      if (wanted) setHeld({ path, answer });
    };
    const stop = poll(fetchAnswer, () => (answer?.rows.length ? POLL_EVERY_MS : POLL_EMPTY_EVERY_MS));
    return () => {
      wanted = false;
      stop();
    };
  }, [path]);
  return held?.path === path ? held.answer : undefined;
}
