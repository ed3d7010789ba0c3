import type { JSX } from 'preact';
import type { StreamStatus, ViewStatus } from '../../../src/shared/api.js';
import { ago, counted, figure, percent } from '../../data/format.js';
import { viewPath } from '../../data/route.js';
import { rateOf } from '../../data/server.js';
import { Badge, Notice } from '../../parts/notice.js';
import { StandingBadge } from '../../parts/standing.js';
import { PARTITION_COLUMNS, REJECT_COLUMNS, RUN_COLUMNS } from './columns.js';
import { Grid } from './grid.js';

const RUNS_SHOWN = 5;

export function StreamCard({ stream, views }: { stream: StreamStatus; views: ViewStatus[] }): JSX.Element {
  const { name, topic, partitions, generation, running, runs, rejects } = stream;
  const facts = [
    `topic ${topic}`,
    `${figure(Math.round(rateOf(stream)))} records/s`,
    generation ? `generation ${generation.number}, published ${ago(generation.publishedAt)}` : 'nothing published yet',
  ];
  return (
    <section class="card stream" aria-label={`Stream ${name}`}>
      <header>
        <h2>{name}</h2>
        <span class="muted grow">{facts.join(' · ')}</span>
        {views.map((view) => (
          <a class="view-link" href={`#${viewPath(view.name)}`}>
            {view.name} {view.building ? <Badge tone="busy">Building</Badge> : <StandingBadge standing={view} />}
          </a>
        ))}
      </header>
      <Troubles {...stream} />
      {running && (
        <label class="progress">
          {running.backfilling.length > 0
            ? `Backfilling ${running.backfilling.join(', ')}`
            : `Running a ${running.full ? 'full ' : ''}batch`}
          <progress value={running.progress} /> {percent(running.progress)}
        </label>
      )}
      <div class="grids">
        <div class="stack">
          <Grid title="Partitions" items={partitions} columns={PARTITION_COLUMNS} empty="None seen yet." />
          <Grid
            title={rejects.count > 0 ? counted(rejects.count, 'reject') : 'Rejects'}
            items={rejects.reasons}
            columns={REJECT_COLUMNS}
            empty="Every record could be read."
          />
        </div>
        <Grid title="Recent runs" items={runs.slice(0, RUNS_SHOWN)} columns={RUN_COLUMNS} empty="No run yet." />
      </div>
    </section>
  );
}

/** What needs an operator, and the command that deals with it. */
function Troubles({ name, partitions, losses, runs: [lastRun] }: StreamStatus): JSX.Element {
  return (
    <>
      {partitions
        .filter(({ state }) => state === 'halted')
        .map(({ id, haltedBecause }) => (
          <Notice tone="bad" title={`Partition ${id} is halted:`}>
            {haltedBecause}. To go on with the topic as it is now, run <code>seamline adopt {name}</code>.
          </Notice>
        ))}
      {losses
        .filter(({ acknowledged }) => !acknowledged)
        .map(({ partition, from, to, cause }) => (
          <Notice
            tone="bad"
            title={`Partition ${partition} lost the offsets from ${figure(from)} up to ${figure(to)}.`}
          >
            {cause === 'retention'
              ? 'The log deleted them before they were archived.'
              : 'The archive no longer has them.'}{' '}
            Answers are incomplete until you run <code>seamline acknowledge {name}</code>.
          </Notice>
        ))}
      {lastRun?.outcome === 'failed' && (
        <Notice tone="bad" title="The last run failed.">
          {lastRun.error}
        </Notice>
      )}
    </>
  );
}
