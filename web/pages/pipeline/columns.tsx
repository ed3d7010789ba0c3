import type { PartitionStatus, ProcessStatus, RejectSummary, RunRecord } from '../../../src/shared/api.js';
import { NO_VALUE, ago, bytes, duration, figure } from '../../data/format.js';
import { Badge, type Tone } from '../../parts/notice.js';
import { SeamBar } from '../../parts/seam.js';
import { offsetShares } from '../../parts/vitals.js';
import type { GridColumn } from './grid.js';

const SAMPLES_SHOWN = 3;

export const PARTITION_COLUMNS: GridColumn<PartitionStatus>[] = [
  {
    name: 'Partition',
    cell: ({ id, state }) => (
      <>
        {id} {state !== 'active' && <Badge tone={state === 'halted' ? 'bad' : 'plain'}>{state}</Badge>}
      </>
    ),
  },
  { name: 'Records/s', numeric: true, cell: ({ recordsPerSecond }) => figure(Math.round(recordsPerSecond)) },
  { name: 'Lag', numeric: true, hint: 'Offsets in the log that are not yet counted', cell: ({ lag }) => figure(lag) },
  { name: 'Cut', numeric: true, hint: 'Where the published batch ends', cell: ({ cut }) => figure(cut) },
  { name: 'Head', numeric: true, hint: 'Where the speed layer has got to', cell: ({ head }) => figure(head) },
  {
    name: 'Delta log',
    numeric: true,
    cell: ({ deltaLogBytes }) => (deltaLogBytes === null ? NO_VALUE : bytes(deltaLogBytes)),
  },
  {
    name: 'Seam',
    cell: (partition) => {
      const { batchPart } = offsetShares([partition]);
      return <SeamBar batchPart={batchPart} length={batchPart === null ? 0 : 1} />;
    },
  },
];

const OUTCOMES: Record<RunRecord['outcome'], [Tone, string]> = {
  published: ['good', 'published'],
  nothing_new: ['plain', 'nothing new'],
  failed: ['bad', 'failed'],
};

export const RUN_COLUMNS: GridColumn<RunRecord>[] = [
  { name: 'Started', cell: ({ startedAt }) => <span title={startedAt}>{ago(startedAt)}</span> },
  { name: 'Cause', cell: ({ causes, full }) => [...causes, ...(full ? ['full'] : [])].join(', ') },
  {
    name: 'Outcome',
    cell: ({ outcome, error }) => (
      <Badge tone={OUTCOMES[outcome][0]} title={error}>
        {OUTCOMES[outcome][1]}
      </Badge>
    ),
  },
  { name: 'Records', numeric: true, cell: ({ records }) => figure(records) },
  { name: 'Duration', numeric: true, cell: ({ durationMs }) => duration(durationMs) },
  {
    name: 'Drift',
    numeric: true,
    hint: 'Groups on which speed and batch disagreed',
    cell: ({ drift }) => (drift ? <Badge tone="bad">{figure(drift)}</Badge> : figure(drift)),
  },
];

export const REJECT_COLUMNS: GridColumn<RejectSummary['reasons'][number]>[] = [
  { name: 'Reason', cell: ({ reason }) => <bdi class="wrapped">{reason}</bdi> },
  {
    name: 'First at (partition:offset)',
    cell: ({ samples }) => (
      <span class="muted">
        {samples
          .slice(0, SAMPLES_SHOWN)
          .map(({ partition, offset }) => `${partition}:${offset}`)
          .join(', ')}
      </span>
    ),
  },
  { name: 'Records', numeric: true, cell: ({ count }) => figure(count) },
];

export const PROCESS_COLUMNS: GridColumn<ProcessStatus>[] = [
  { name: 'Process', cell: ({ id }) => id },
  { name: 'Roles', cell: ({ roles }) => roles.join(', ') },
  { name: 'Seen', cell: ({ seenAt }) => ago(seenAt) },
  {
    name: 'State',
    cell: ({ problems, configDiffers }) => (
      <>
        {problems.length === 0 ? (
          <Badge tone="good">ready</Badge>
        ) : (
          <span class="failure wrapped">{problems.join(' ')}</span>
        )}{' '}
        {configDiffers && <Badge tone="warn">its configuration file differs</Badge>}
      </>
    ),
  },
];
