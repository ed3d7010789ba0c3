import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Recomputed } from '../../src/shared/api.js';
import { counted } from '../data/format.js';
import { isRefusal, messageOf, request } from '../data/http.js';
import { sum } from '../data/server.js';
import { Icon } from './icon.js';
import { TokenForm } from './token-form.js';

const OUTCOME_SHOWN_MS = 6000;

function outcomeOf({ runs }: Recomputed): { text: string; failed: boolean } {
  const failure = runs.find(({ outcome }) => outcome === 'failed');
  if (failure) return { text: `The run of ${failure.stream} failed: ${failure.error}`, failed: true };
  const published = runs.filter(({ outcome }) => outcome === 'published');
  const text =
    published.length > 0 ? `Published ${counted(sum(published.map((run) => run.records)), 'record')}` : 'Nothing new';
  return { text, failed: false };
}

/** Runs a batch now, of one stream or of all. `full` folds the whole archive again. */
export function RecomputeButton({ stream, full = false }: { stream?: string; full?: boolean }): JSX.Element {
  const [busy, setBusy] = useState(false);
  const [asking, setAsking] = useState(false);
  const [outcome, setOutcome] = useState<{ text: string; failed: boolean }>();
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => (asking ? dialog.current?.showModal() : dialog.current?.close()), [asking]);
  useLayoutEffect(() => {
    const timer =
      outcome?.failed === false ? window.setTimeout(() => setOutcome(undefined), OUTCOME_SHOWN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [outcome]);

  const path = `recompute?${new URLSearchParams({ ...(stream && { stream }), full: String(full) })}`;
  const run = async (): Promise<void> => {
    if (busy) return;
    setBusy(true);
    setOutcome(undefined);
    try {
      setOutcome(outcomeOf((await (await request(path, { method: 'POST' })).json()) as Recomputed));
    } catch (error) {
      if (isRefusal(error, 401, 403)) setAsking(true);
      else setOutcome({ text: messageOf(error), failed: true });
    }
    setBusy(false);
  };
  const accepted = (): void => {
    setAsking(false);
    setOutcome({ text: 'A run was asked for', failed: false });
  };
  return (
    <div class="action">
      <span role="status" class={outcome?.failed ? 'failure' : 'muted'}>
        {outcome?.text}
      </span>
      <button class={full ? '' : 'primary'} aria-disabled={busy} aria-busy={busy} onClick={run}>
        <Icon name="recompute" /> {full ? 'Recompute in full' : 'Recompute'}
      </button>
      <dialog ref={dialog} class="card" aria-label="Write token" onClose={() => setAsking(false)}>
        {asking && (
          <TokenForm
            access="write"
            attempt={(candidate) => request(`${path}&wait=false`, { method: 'POST' }, candidate)}
            onAccepted={accepted}
            onCancel={() => setAsking(false)}
          />
        )}
      </dialog>
    </div>
  );
}
