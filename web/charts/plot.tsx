import type { EChartsOption } from 'echarts';
import type { EChartsType } from 'echarts/core';
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef } from 'preact/hooks';
import { useStore } from '../data/store.js';
import { theme } from '../data/theme.js';
import { useLoaded } from '../parts/use-loaded.js';
import { useSize } from '../parts/use-size.js';
import { readPalette, type Palette } from './plot-style.js';

interface PlotProps {
  /** For those who cannot see it. */
  description: string;
  option(palette: Palette): EChartsOption;
  /** It is drawn again only when one of these changes. */
  inputs: unknown[];
}

export function Plot({ description, option, inputs }: PlotProps): JSX.Element {
  const [element, size] = useSize();
  const echarts = useLoaded(() => import('./echarts.js'), 'echarts');
  const palette = useMemo(readPalette, [useStore(theme)]);
  const plot = useRef<EChartsType>(null);

  useEffect(() => {
    plot.current = echarts?.init(element.current) ?? null;
    return () => plot.current?.dispose();
  }, [echarts]);
  useEffect(() => plot.current?.resize(), [size]);
  useEffect(
    () => plot.current?.setOption(option(palette), { replaceMerge: ['series'] }),
    [echarts, palette, ...inputs],
  );

  return <div class="fill" ref={element} role="img" aria-label={description} />;
}
