import { geoPath } from 'd3-geo';
import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Answer, Row } from '../../src/shared/api.js';
import { figure, label } from '../data/format.js';
import { amountIn, filterValue, valueIn } from '../data/selection.js';
import { sum } from '../data/server.js';
import { sharesOf } from '../data/shares.js';
import type { Atlas, Region } from '../maps/atlas.js';
import { SeamKey } from '../parts/seam.js';
import { useSize, type Size } from '../parts/use-size.js';
import { Frame } from './frame.js';
import { MapLayout, useAtlas } from './map-parts.js';
import { captionOf, type ChartProps } from './plan.js';
import { useRanking } from './queries.js';
import { RankedList } from './ranked-list.js';

/** In square pixels: a smaller region has no room for its code. */
const LABELLED_AREA = 750;

/** The rows of one region, which are several if records spell it in several ways, and what they come to. */
type Shading = Map<string, { rows: Row[]; amount: number }>;

export function RegionMap(props: ChartProps<'map'>): JSX.Element {
  const { selection, chart, measure, compact } = props;
  const atlas = useAtlas(chart.map);
  return (
    <Frame
      live={useRanking(props, 2000)}
      selection={selection}
      draw={(answer) => ({
        caption: captionOf(props),
        legend: <SeamKey />,
        figure: (
          <MapLayout
            by={chart.by}
            strays={answer.rows.filter((row) => atlas && !atlas.codeOf(filterValue(row, chart.by)))}
            beside={<RankedList rows={answer.rows.slice(0, compact ? 8 : 12)} by={chart.by} measure={measure} />}
          >
            {atlas && <Regions atlas={atlas} shading={shadingOf(answer, atlas, props)} {...props} />}
          </MapLayout>
        ),
      })}
    />
  );
}

function shadingOf({ rows, totals }: Answer, atlas: Atlas, { chart, measure }: ChartProps<'map'>): Shading {
  // Spellings are added together only if the measure is one that adds up. Otherwise the largest stands.
  const total = amountIn(totals, measure);
  const addsUp = Math.abs(sum(rows.map((row) => amountIn(row, measure))) - total) <= Math.abs(total) * 1e-9;
  const shading: Shading = new Map();
  for (const row of rows) {
    const code = atlas.codeOf(filterValue(row, chart.by));
    if (code === undefined || valueIn(row, measure) === null) continue;
    const region = shading.get(code) ?? { rows: [], amount: 0 };
    if (addsUp || region.rows.length === 0) region.amount += amountIn(row, measure);
    region.rows.push(row);
    shading.set(code, region);
  }
  return shading;
}

interface Shape {
  region: Region | null;
  path: string;
  centre: [number, number];
  labelled: boolean;
}

function shapesOf(atlas: Atlas, { width, height }: Size): Shape[] {
  if (width === 0) return [];
  const projection = atlas
    .projection()
    .fitSize([width, height], { type: 'FeatureCollection', features: atlas.outlines });
  const draw = geoPath(projection).digits(1);
  return atlas.outlines.map((outline) => ({
    region: outline.properties.region,
    path: draw(outline) ?? '',
    centre: (outline.properties.centre && projection(outline.properties.centre)) ?? draw.centroid(outline),
    labelled: draw.area(outline) > LABELLED_AREA,
  }));
}

function Regions({
  atlas,
  shading,
  chart,
  measure,
}: ChartProps<'map'> & { atlas: Atlas; shading: Shading }): JSX.Element {
  const [element, size] = useSize();
  const shapes = useMemo(() => shapesOf(atlas, size), [atlas, size]);
  const [pointed, point] = useState<Shape | null>(null);
  const amounts = [...shading.values()].map(({ amount }) => amount);
  const [least, most] = [Math.min(...amounts), Math.max(...amounts)];
  // The square root keeps one giant from washing out all the rest.
  const depthOf = ({ region }: Shape): number | null => {
    const amount = region && shading.get(region.code)?.amount;
    if (amount === null || amount === undefined) return null;
    return most > least ? Math.sqrt((amount - least) / (most - least)) : 1;
  };
  return (
    <>
      <div class="map-area" ref={element}>
        <svg class="fill" role="img" aria-label={`Map of ${measure} by ${chart.by}`} onPointerLeave={() => point(null)}>
          {shapes.map((shape) => (
            <path
              d={shape.path}
              class={depthOf(shape) === null ? 'land' : 'land shaded'}
              style={{ '--depth': `${Math.round((depthOf(shape) ?? 0) * 100)}%` }}
              data-region={shape.region?.code}
              onPointerEnter={() => point(shape)}
            />
          ))}
          {pointed?.region && <path d={pointed.path} class="pointed" />}
          {shapes.map(
            (shape) =>
              shape.labelled && (
                <text
                  x={shape.centre[0]}
                  y={shape.centre[1]}
                  class={(depthOf(shape) ?? 0) > 0.55 ? 'code deep' : 'code'}
                >
                  {shape.region?.code}
                </text>
              ),
          )}
        </svg>
        {pointed?.region && (
          <div class="tip floating" style={{ '--x': pointed.centre[0] / size.width, top: `${pointed.centre[1]}px` }}>
            <strong>{pointed.region.name}</strong>
            {shading.get(pointed.region.code)?.rows.map((row) => (
              <>
                <div class="tip-line">
                  <bdi>{label(valueIn(row, chart.by))}</bdi> <b>{figure(valueIn(row, measure))}</b>
                </div>
                <SeamKey shares={sharesOf(row, measure)} />
              </>
            )) ?? 'No records'}
          </div>
        )}
      </div>
      {amounts.length > 1 && (
        <div class="scale">
          {figure(least)} <span /> {figure(most)}
        </div>
      )}
    </>
  );
}
