import { geoMercator, geoPath, type GeoProjection } from 'd3-geo';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Answer, Row } from '../../src/shared/api.js';
import { compareRows } from '../../src/shared/row-order.js';
import { figure } from '../data/format.js';
import { amountIn, filterValue, valueIn } from '../data/selection.js';
import { sum } from '../data/server.js';
import type { Live } from '../data/subscribe.js';
import { nameKey } from '../maps/atlas.js';
import { useSize, type Size } from '../parts/use-size.js';
import { Frame } from './frame.js';
import { MapLayout, useAtlas } from './map-parts.js';
import { captionOf, type ChartProps } from './plan.js';
import { useRanking, useWindows } from './queries.js';
import { RankedList } from './ranked-list.js';

type PlacesProps = ChartProps<'places'>;

const RECENT_WINDOWS = 12;
const MOST_LABELS = 12;
/** In degrees, around each place: a single place would otherwise be magnified without end. */
const SURROUNDINGS = 1;

export function PlacesMap(props: PlacesProps): JSX.Element {
  return props.selection.view.window ? <LatestByPlace {...props} /> : <TotalByPlace {...props} />;
}

function LatestByPlace(props: PlacesProps): JSX.Element {
  const live = useWindows(props.selection, props.by, RECENT_WINDOWS);
  return <Places {...props} live={live} caption={`latest ${captionOf(props)}`} />;
}

function TotalByPlace(props: PlacesProps): JSX.Element {
  return <Places {...props} live={useRanking(props, 2000)} caption={captionOf(props)} />;
}

function Places({ live, caption, ...props }: PlacesProps & { live: Live; caption: string }): JSX.Element {
  const { selection, chart, measure, compact } = props;
  const names = new Map(Object.keys(chart.places).map((name) => [nameKey(name), name]));
  const placeOf = (row: Row): string | undefined => {
    const value = filterValue(row, chart.by);
    return Object.hasOwn(chart.places, value) ? value : names.get(nameKey(value));
  };
  return (
    <Frame
      live={live}
      selection={selection}
      draw={(answer) => {
        const latest = latestOf(answer, props);
        // Sized against the recent peak, so that one place's circle does not change because another's did.
        const peak = answer.rows.reduce((most, row) => Math.max(most, Math.abs(amountIn(row, measure))), 0);
        return {
          caption,
          figure: (
            <MapLayout
              by={chart.by}
              strays={latest.filter((row) => placeOf(row) === undefined)}
              beside={!compact && <RankedList rows={latest.slice(0, 12)} by={chart.by} measure={measure} />}
            >
              <Circles {...props} peak={peak || 1} rows={Map.groupBy(answer.rows, placeOf)} />
            </MapLayout>
          ),
        };
      }}
    />
  );
}

/** Each place's newest row, largest first. */
function latestOf({ rows, columns }: Answer, { chart, measure }: PlacesProps): Row[] {
  const byPlace = new Map(rows.toReversed().map((row) => [valueIn(row, chart.by), row]));
  return [...byPlace.values()].sort(compareRows(columns, `-${measure}`));
}

function projectionOf(places: PlacesProps['chart']['places'], { width, height }: Size): GeoProjection {
  const coordinates = Object.values(places).flatMap(([latitude, longitude]) =>
    [-SURROUNDINGS, SURROUNDINGS].map((by) => [
      Math.max(-180, Math.min(180, longitude + by)),
      Math.max(-84, Math.min(84, latitude + by)),
    ]),
  );
  const margin = Math.min(width, height) / 10;
  return geoMercator()
    .fitExtent(
      [
        [margin, margin],
        [width - margin, height - margin],
      ],
      { type: 'MultiPoint', coordinates },
    )
    .clipExtent([
      [-2, -2],
      [width + 2, height + 2],
    ]);
}

/** `rows` are by place, newest first. The newest window may still be filling, so the one before is outlined too. */
function Circles({
  chart,
  measure,
  rows,
  peak,
}: PlacesProps & { rows: Map<string | undefined, Row[]>; peak: number }): JSX.Element {
  const [element, size] = useSize();
  const atlas = useAtlas('countries');
  const projection = useMemo(() => projectionOf(chart.places, size), [chart, size]);
  const land = useMemo(
    () =>
      atlas && size.width > 0 ? atlas.outlines.map((outline) => geoPath(projection).digits(1)(outline)).join('') : '',
    [atlas, projection],
  );
  const widest = Math.min(size.width, size.height) / 12;
  const radiusOf = (row: Row): number => widest * Math.sqrt(Math.abs(amountIn(row, measure)) / peak);
  const circles = Object.entries(chart.places).map(([name, [latitude, longitude]]) => {
    const [x, y] = projection([longitude, latitude]) ?? [0, 0];
    const [row = {}, ...older] = rows.get(name) ?? [];
    const before = older.find(({ windowStart }) => windowStart !== row.windowStart) ?? {};
    return {
      name,
      x,
      y,
      value: valueIn(row, measure),
      radius: radiusOf(row),
      radiusBefore: radiusOf(before),
    };
  });
  const middle = sum(circles.map(({ x }) => x)) / circles.length;
  const labelled = new Set(circles.toSorted((left, right) => right.radius - left.radius).slice(0, MOST_LABELS));
  return (
    <div class="map-area sea" ref={element}>
      <svg class="fill" role="img" aria-label={`Map of ${measure} by ${chart.by}`}>
        <path class="land" d={land} />
        {size.width > 0 &&
          circles.map((circle) => {
            const { name, x, y, value, radius, radiusBefore } = circle;
            // Labels face outwards, away from the other places.
            const offset = (x < middle ? -1 : 1) * (widest + 3);
            return (
              <g class="place" key={name} transform={`translate(${x} ${y})`} text-anchor={offset < 0 ? 'end' : 'start'}>
                <title>{`${name}: ${figure(value)}`}</title>
                <circle class="before" r={radiusBefore} />
                <circle class="halo" r={radius} />
                <circle r={2.5} />
                {labelled.has(circle) && (
                  <text x={offset} y={-6}>
                    {name}
                    <tspan x={offset} dy={14}>
                      {figure(value)}
                    </tspan>
                  </text>
                )}
              </g>
            );
          })}
      </svg>
    </div>
  );
}
