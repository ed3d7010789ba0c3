import type { JSX } from 'preact';
import type { PartitionStatus, Status } from '../../src/shared/api.js';
import { NO_VALUE, counted, elapsed, figure } from '../data/format.js';
import { RATE_SAMPLES, link, rates, status, sum } from '../data/server.js';
import type { Shares } from '../data/shares.js';
import { useStore } from '../data/store.js';
import { SeamBar, SeamKey } from './seam.js';

const BATCH_SECONDS_DRAWN = 25;
const LEAST_BATCH_DRAWN = 100;

type OffsetShares = Shares & { batch: number; speed: number };

const median = (values: number[]): number =>
  values.toSorted((left, right) => left - right)[(values.length - 1) >> 1] ?? 0;

/** How many offsets lie before the published cut, and how many between it and the head. */
export function offsetShares(partitions: PartitionStatus[]): OffsetShares {
  const batch = sum(partitions.map(({ cut }) => cut));
  const speed = sum(partitions.map(({ cut, head }) => Math.max(0, (head ?? cut) - cut)));
  return { batch, speed, batchPart: batch + speed > 0 ? batch / (batch + speed) : null };
}

/** The whole platform at a glance. */
export function Vitals(): JSX.Element | null {
  const latest = useStore(status);
  const history = useStore(rates);
  const { state } = useStore(link);
  if (!latest) return null;
  const shares = offsetShares(latest.streams.flatMap(({ partitions }) => partitions));
  const lags = latest.streams.map(({ lag }) => lag);
  return (
    <section class="vitals" aria-label="Vital signs" data-state={state}>
      <div class="card tile">
        <span class="tile-name">Records a second</span>
        <span class="tile-figure">{figure(Math.round(history.at(-1) ?? 0))}</span>
        <span class="tile-note">lag {lags.includes(null) ? 'unknown' : counted(sum(lags as number[]), 'offset')}</span>
        <Sparkline values={history} />
      </div>
      <Seam shares={shares} history={history} />
      <NextRun {...latest} />
    </section>
  );
}

/** Against the whole log the speed layer's part would soon be too thin to see, so only the log's end is drawn. */
function Seam({ shares, history }: { shares: OffsetShares; history: number[] }): JSX.Element {
  const batchDrawn = Math.min(shares.batch, Math.max(LEAST_BATCH_DRAWN, median(history) * BATCH_SECONDS_DRAWN));
  const drawn = batchDrawn + shares.speed;
  return (
    <div class={batchDrawn < shares.batch ? 'card tile seam-tile cropped' : 'card tile seam-tile'}>
      <span class="tile-name">The seam, at the end of the log (offsets)</span>
      <SeamBar batchPart={drawn > 0 ? batchDrawn / drawn : null} length={drawn > 0 ? 1 : 0} />
      <SeamKey shares={shares} />
    </div>
  );
}

function NextRun({ streams, nextRun, schedule }: Status): JSX.Element {
  const running = streams.some((stream) => stream.running);
  const drifts = streams.flatMap(({ runs }) => runs.find(({ outcome }) => outcome === 'published')?.drift ?? []);
  const wait = nextRun === null ? NO_VALUE : `in ${elapsed(Date.parse(nextRun) - Date.now())}`;
  return (
    <div class="card tile">
      <span class="tile-name">Next batch run</span>
      <span class="tile-figure" title={nextRun ?? undefined}>
        {running ? 'Running' : schedule === null ? 'On request' : wait}
      </span>
      <span class={sum(drifts) > 0 ? 'tile-note failure' : 'tile-note'}>
        {drifts.length > 0 ? `drift ${sum(drifts)}` : 'no drift measured yet'}
        {drifts.length > 0 && sum(drifts) === 0 && ': the layers agree'}
      </span>
    </div>
  );
}

function Sparkline({ values }: { values: number[] }): JSX.Element | null {
  if (values.length < 2) return null;
  // A burst runs off the top, or it would flatten the usual rate for a minute.
  const top = Math.min(Math.max(...values) * 1.1, median(values) * 2.5 || Infinity) || 1;
  // The first samples are spread out, so that there is a line to see straight away.
  const step = RATE_SAMPLES / (values.length - 1);
  const line = values.map((value, index) => `${index * step},${1 - value / top}`).join(' ');
  return (
    <svg class="sparkline" viewBox={`0 0 ${RATE_SAMPLES} 1`} preserveAspectRatio="none" aria-hidden="true">
      <polygon points={`0,1 ${line} ${RATE_SAMPLES},1`} />
      <polyline points={line} />
    </svg>
  );
}
