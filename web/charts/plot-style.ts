import type { EChartsOption, XAXisComponentOption, YAXisComponentOption } from 'echarts';
import { wallTime } from '../data/format.js';
import { resolveColour } from '../data/theme.js';
import { tickLabeller, type Window } from './time-axis.js';

export const SERIES_COLOURS = 8;

export interface Palette {
  text: string;
  rule: string;
  /** By the name of a CSS variable. */
  colour(variable: string): string;
}

export function readPalette(): Palette {
  const known = new Map<string, string>();
  const colour = (variable: string): string =>
    known.get(variable) ?? known.set(variable, resolveColour(variable)).get(variable)!;
  return { text: colour('--muted'), rule: colour('--rule'), colour };
}

export interface TipLine {
  name: string;
  value: string;
  /** A CSS variable. */
  colour?: string;
}

/** ECharts reads a string as HTML, so a tooltip is handed over as elements, whose text stays text. */
function tipElement(title: string, lines: TipLine[]): HTMLElement {
  const element = (tag: string, className: string, ...children: (Node | string)[]): HTMLElement => {
    const made = Object.assign(document.createElement(tag), { className });
    made.append(...children);
    return made;
  };
  const rows = lines.map(({ name, value, colour }) => {
    const key = element('bdi', colour ? 'key' : '', name);
    if (colour) key.style.setProperty('--key', `var(${colour})`);
    return element('div', 'tip-line', key, element('b', '', value));
  });
  return element('div', 'tip', element('strong', '', title), ...rows);
}

/** What every plot over time shares. `tipAt` describes the slot with that index. */
export function baseOption(
  palette: Palette,
  slots: string[],
  window: Window,
  tipAt: (index: number) => TipLine[],
): EChartsOption {
  return {
    // Values change several times a second, and tweening them would keep the canvas repainting for ever.
    animation: false,
    textStyle: { fontFamily: getComputedStyle(document.body).fontFamily },
    tooltip: {
      trigger: 'axis',
      confine: true,
      padding: 0,
      borderWidth: 0,
      backgroundColor: 'transparent',
      extraCssText: 'box-shadow: none',
      axisPointer: { lineStyle: { color: palette.text } },
      formatter: (points) => {
        const index = [points].flat()[0]!.dataIndex;
        return tipElement(`${wallTime(slots[index]!, window.timeZone)} ${window.timeZone}`, tipAt(index));
      },
    },
  };
}

export function timeAxis(
  palette: Palette,
  slots: string[],
  window: Window,
): XAXisComponentOption & { type: 'category' } {
  return {
    type: 'category',
    data: slots,
    axisTick: { show: false },
    axisLine: { lineStyle: { color: palette.rule }, onZero: false },
    axisLabel: {
      color: palette.text,
      fontSize: 11,
      padding: [2, 14, 0],
      hideOverlap: true,
      formatter: tickLabeller(slots, window),
    },
  };
}

export function valueAxis(
  palette: Palette,
  formatter: (amount: number) => string,
): YAXisComponentOption & { type: 'value' } {
  return {
    type: 'value',
    splitNumber: 4,
    splitLine: { lineStyle: { color: palette.rule } },
    axisLabel: { color: palette.text, fontSize: 11, formatter },
  };
}
