import type { Span, WindowDefinition } from '../definitions.js';
import { gridOf, originOf } from './grid.js';
import { DAY_MS, spanMs } from './span.js';

/** Every pane is combined into this many windows when it is read. A day that slides by the minute just fits. */
export const MAX_PANES_PER_WINDOW = 1440;

/** Cells are stored by pane: one slide of a sliding window, or the whole of a tumbling one. Times are in ms. */
export interface Windowing {
  /** The start of the pane that holds `time`. */
  paneOf(time: number): number;
  paneEnd(pane: number): number;
  /** The starts of the windows that hold the pane, rising. */
  windowsOf(pane: number): number[];
  endOf(windowStart: number): number;
}

export function compileWindow(window: WindowDefinition): Windowing {
  const pane = window.slide ?? window.size;
  const panes = panesPerWindow(window.size, pane) ?? 1;
  const { floor, next } = gridOf(pane, window.timeZone);
  return {
    paneOf: floor,
    paneEnd: next,
    windowsOf(last) {
      const starts = [last];
      for (let start = last; starts.length < panes;) starts.push((start = floor(start - 1)));
      return starts.toReversed();
    },
    endOf(start) {
      let end = start;
      for (let count = 0; count < panes; count++) end = next(end);
      return end;
    },
  };
}

/** Null unless `slide` divides `size`. Only months divide months. */
export function panesPerWindow(size: Span, slide: Span): number | null {
  if ((size.unit === 'month') !== (slide.unit === 'month')) return null;
  const panes = (spanMs(size) ?? size.count) / (spanMs(slide) ?? slide.count);
  return Number.isInteger(panes) ? panes : null;
}

/** The tumbling window of `size` in the same zone, or null if some pane would straddle two of those. */
export function rollUpWindow(window: WindowDefinition, size: Span): WindowDefinition | null {
  return nests(window.slide ?? window.size, size) ? { size, slide: null, timeZone: window.timeZone } : null;
}

function nests(pane: Span, size: Span): boolean {
  const paneMs = spanMs(pane);
  if (paneMs === null) return panesPerWindow(size, pane) !== null;
  if (size.unit === 'month') return DAY_MS % paneMs === 0;
  return panesPerWindow(size, pane) !== null && (originOf(size) - originOf(pane)) % paneMs === 0;
}
