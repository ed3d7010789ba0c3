import type { JSX } from 'preact';
import type { Reason, Standing } from '../../src/shared/api.js';
import type { Selection } from '../data/selection.js';
import type { Live } from '../data/subscribe.js';
import { Badge, Notice, Placeholder, type Tone } from './notice.js';

const REASONS: Record<Reason, { tone: Tone; name: string; meaning: string }> = {
  building: { tone: 'busy', name: 'Building', meaning: 'A batch run is computing this view from the archive.' },
  repairing: {
    tone: 'warn',
    name: 'Incomplete: repairing',
    meaning: 'These totals are exact up to an earlier position. The next batch run brings them up to date.',
  },
  store_unavailable: {
    tone: 'warn',
    name: 'Incomplete: store unavailable',
    meaning: 'A store is not answering, so newer records may be missing.',
  },
  data_lost: {
    tone: 'bad',
    name: 'Incomplete: data lost',
    meaning: 'Some records were lost before they could be counted. The pipeline page says which.',
  },
  halted: {
    tone: 'bad',
    name: 'Incomplete: halted',
    meaning: 'A partition has stopped. The pipeline page says why.',
  },
  limit: {
    tone: 'warn',
    name: 'Incomplete: over a limit',
    meaning: 'This view has more groups than can be kept up to date.',
  },
};

const reasonOf = ({ reason }: Standing): (typeof REASONS)[Reason] => REASONS[reason ?? 'repairing'];

/** Nothing when the answer is complete. */
export function StandingBadge({ standing }: { standing: Standing }): JSX.Element | null {
  if (standing.complete) return null;
  const { tone, name, meaning } = reasonOf(standing);
  return (
    <Badge tone={tone} title={meaning}>
      {name}
    </Badge>
  );
}

export function StandingNotice({ standing }: { standing: Standing }): JSX.Element | null {
  if (standing.complete) return null;
  const { tone, name, meaning } = reasonOf(standing);
  return (
    <Notice tone={tone} title={`${name}.`}>
      {meaning} <a href="#/pipeline">See the pipeline</a>
    </Notice>
  );
}

export function LiveBadge({ live }: { live: Live }): JSX.Element | null {
  if (live.state === 'reconnecting') return <Badge tone="warn">Reconnecting</Badge>;
  return live.answer && <StandingBadge standing={live.answer} />;
}

/** Says why there is nothing to show. */
export function NoRows({ live, selection }: { live: Live; selection: Selection }): JSX.Element {
  const { view, filters, range } = selection;
  if (live.state === 'refused') return <Placeholder title="The server refused this query">{live.refusal}</Placeholder>;
  if (!live.answer) return <Placeholder title={live.state === 'connecting' ? 'Loading…' : 'Waiting for the server…'} />;
  if (!live.answer.complete)
    return <Placeholder title="Nothing to show yet">{reasonOf(live.answer).meaning}</Placeholder>;
  if (filters.size + range.length > 0) {
    return <Placeholder title="No rows match">Remove a filter, or widen the time range.</Placeholder>;
  }
  return (
    <Placeholder title="No records yet">
      Send some with <code>POST /streams/{view.stream}</code> or{' '}
      <code>seamline replay FILE --stream {view.stream}</code>
    </Placeholder>
  );
}
