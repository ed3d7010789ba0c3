import type { JSX } from 'preact';
import { parseTime } from '../../../src/shared/time/parse-time.js';
import { parseDuration } from '../../../src/shared/time/span.js';
import type { Window } from '../../charts/time-axis.js';
import { wallTime } from '../../data/format.js';
import { setParameters } from '../../data/route.js';
import { RANGE_PARAMETERS, type Selection } from '../../data/selection.js';
import { Menu } from '../../parts/menu.js';

const SPANS = ['1m', '5m', '15m', '1h', '6h', '1d', '7d', '30d', '90d', '365d', '1825d'];
const SPANS_OFFERED = 5;

function setRange(range: Record<string, string | undefined>): void {
  setParameters(RANGE_PARAMETERS.map((name) => [name, range[name] ? [range[name]] : []]));
}

/** A time from the URL, as a `datetime-local` input holds it. */
function inputTime(text: string | undefined): string {
  const ms = text === undefined ? null : parseTime(text);
  return ms === null ? '' : new Date(ms).toISOString().slice(0, -'.000Z'.length);
}

export function RangeMenu({ selection, window }: { selection: Selection; window: Window }): JSX.Element {
  const { last, from, to } = Object.fromEntries(selection.range);
  const windowMs = parseDuration(window.size) ?? parseDuration('31d')!;
  const spans = SPANS.filter((span) => parseDuration(span)! > windowMs).slice(0, SPANS_OFFERED);
  const bound = (word: string, time: string | undefined): string | undefined =>
    time && `${word} ${wallTime(time, 'UTC')}`;
  const value = [last && `Last ${last}`, bound('from', from), bound('to', to)].filter(Boolean).join(' ');

  const applyBounds = (event: Event): void => {
    event.preventDefault();
    const entries = [...new FormData(event.currentTarget as HTMLFormElement)];
    setRange(Object.fromEntries(entries.map(([name, time]) => [name, time ? `${inputTime(time as string)}Z` : ''])));
  };
  return (
    <Menu name="time" value={value || 'All'} active={value !== ''}>
      <div class="pills">
        <button aria-pressed={value === ''} onClick={() => setRange({})}>
          All
        </button>
        {spans.map((span) => (
          <button aria-pressed={last === span} onClick={() => setRange({ last: span })}>
            Last {span}
          </button>
        ))}
      </div>
      <form class="stack" onSubmit={applyBounds} key={value}>
        <label>
          From (UTC) <input type="datetime-local" step={1} name="from" defaultValue={inputTime(from)} />
        </label>
        <label>
          To (UTC) <input type="datetime-local" step={1} name="to" defaultValue={inputTime(to)} />
        </label>
        <button>Apply</button>
      </form>
    </Menu>
  );
}
