import type { Span, WindowDefinition } from '../definitions.js';
import { nearestTo } from '../suggest.js';
import { DAY_MS, parseDuration, parseSpan, spanMs, spanText } from '../time/span.js';
import { MAX_PANES_PER_WINDOW, panesPerWindow } from '../time/windows.js';
import { isTimeZone } from '../time/zone.js';
import { windowSchema } from './schema.js';
import type { Setting } from './setting.js';

export function readWindow(setting: Setting): WindowDefinition {
  const window = setting.read(windowSchema);
  if (typeof window === 'string') return { size: readSpan(setting), slide: null, timeZone: 'UTC' };
  const size = readSpan(setting.at('size'));
  return {
    size,
    slide: window.slide === undefined ? null : readSlide(setting.at('slide'), size),
    timeZone: window.timeZone === undefined ? 'UTC' : readTimeZone(setting.at('timeZone')),
  };
}

export function readKeep(setting: Setting, window: WindowDefinition | null): number {
  if (!window) return setting.refuse('drops old windows, and this view has none. Add a window, or remove keep.');
  const keepMs =
    parseDuration(setting.text()) ?? setting.refuse('must be a duration in ms, s, m, h, d or w, such as 12h or 90d.');
  if (keepMs >= (spanMs(window.size) ?? window.size.count * 31 * DAY_MS)) return keepMs;
  return setting.refuse(`is shorter than one window of ${spanText(window.size)}. Make it longer.`);
}

function readSpan(setting: Setting): Span {
  const fix = 'Write a whole number and one of ms, s, m, h, d, w or mo, such as 30s, up to a century.';
  return parseSpan(setting.text()) ?? setting.refuse(`${JSON.stringify(setting.text())} is not a span. ${fix}`);
}

function readSlide(setting: Setting, size: Span): Span | null {
  const slide = readSpan(setting);
  const panes = panesPerWindow(size, slide);
  if (panes === null) {
    return setting.refuse(`${spanText(slide)} does not divide the size, ${spanText(size)}. Choose a slide that does.`);
  }
  if (panes > MAX_PANES_PER_WINDOW) {
    setting.refuse(`gives ${panes} slides to a window, and the most is ${MAX_PANES_PER_WINDOW}. Make it longer.`);
  }
  return panes === 1 ? null : slide;
}

function readTimeZone(setting: Setting): string {
  const name = setting.text();
  if (/^(etc\/)?utc$/i.test(name)) return 'UTC';
  if (isTimeZone(name)) return name;
  const known = Intl.supportedValuesOf('timeZone');
  const meant = nearestTo(name, known) ?? known.find((zone) => zone.endsWith(`/${name.replaceAll(' ', '_')}`));
  const fix = meant ? `Did you mean "${meant}"?` : 'Use an IANA name such as America/Toronto.';
  return setting.refuse(`${JSON.stringify(name)} is not a time zone. ${fix}`);
}
