import type { WindowDefinition } from '../../shared/definitions.js';
import { SeamlineError } from '../../shared/errors.js';
import { parseTime } from '../../shared/time/parse-time.js';
import { parseDuration, parseSpan, spanText } from '../../shared/time/span.js';
import { compileWindow, rollUpWindow, type Windowing } from '../../shared/time/windows.js';

/** What a query asks of time. */
export interface TimeFrame {
  /** The windows that `from`, `to` and `last` select: the view's own, or its panes under a roll-up. */
  selected: Windowing;
  /** The windows of the rows; null for `window=all`. */
  rows: Windowing | null;
  /** Whether each pane makes just one row window, and each row window has just one pane. */
  paneIsRow: boolean;
  from: number | null;
  to: number | null;
  lastMs: number | null;
}

/** The selected windows start in `[from, to)`, and their panes in `[from, panesTo)`. */
export interface TimeBounds {
  from: number;
  to: number;
  panesTo: number;
}

function parsed<T>(
  options: ReadonlyMap<string, string>,
  name: string,
  parse: (text: string) => T | null,
  form: string,
): T | null {
  const text = options.get(name);
  const value = text === undefined ? null : parse(text);
  if (text === undefined || value !== null) return value;
  throw new SeamlineError('invalid_query', `${name} must be ${form}, not ${JSON.stringify(text)}.`);
}

/** A query string turns the plus of an offset into a space. */
const parseQueryTime = (text: string): number | null => parseTime(text.replace(/(T[\d:.]+) (\d\d:?\d\d)$/, '$1+$2'));

export function parseTimeFrame(window: WindowDefinition, options: ReadonlyMap<string, string>): TimeFrame {
  const timeForm = 'a time such as 2026-01-05T10:00:00Z, or Unix time';
  const range = {
    from: parsed(options, 'from', parseQueryTime, timeForm),
    to: parsed(options, 'to', parseQueryTime, timeForm),
    lastMs: parsed(options, 'last', parseDuration, 'a duration such as 15m'),
  };
  if (!options.has('window')) {
    const own = compileWindow(window);
    return { ...range, selected: own, rows: own, paneIsRow: window.slide === null };
  }
  const pane = window.slide ?? window.size;
  const panes = { ...range, selected: compileWindow({ ...window, size: pane, slide: null }), paneIsRow: false };
  const size =
    options.get('window') === 'all' ? null : parsed(options, 'window', parseSpan, 'a span such as 1h, or all');
  if (size === null) return { ...panes, rows: null };
  const rolledUp = rollUpWindow(window, size);
  if (rolledUp !== null) return { ...panes, rows: compileWindow(rolledUp) };
  throw new SeamlineError(
    'invalid_query',
    `window must be a whole number of this view's ${spanText(pane)}, and ${spanText(size)} is not.`,
  );
}

/** A rolled-up window that reaches back past the horizon would be short, so it is left out. */
function firstWhole(rows: Windowing | null, horizon: number | null): number {
  if (horizon === null || rows === null) return horizon ?? -Infinity;
  const start = rows.paneOf(horizon);
  return start === horizon ? horizon : rows.paneEnd(start);
}

export function timeBounds(
  { selected, rows, from, to, lastMs }: TimeFrame,
  horizon: number | null,
  now: number,
): TimeBounds {
  const recent = lastMs === null ? undefined : selected.windowsOf(selected.paneOf(now - lastMs))[0];
  const start = Math.max(from ?? -Infinity, firstWhole(rows, horizon), recent ?? -Infinity);
  if (to === null) return { from: start, to: Infinity, panesTo: Infinity };
  const lastWindow = selected.paneOf(to - 1);
  return { from: start, to, panesTo: lastWindow < start ? start : selected.endOf(lastWindow) };
}
