import type { JSX } from 'preact';
import { link, status } from '../../data/server.js';
import { useStore } from '../../data/store.js';
import { PageHeader } from '../../parts/page-header.js';
import { RecomputeButton } from '../../parts/recompute-button.js';
import { Vitals } from '../../parts/vitals.js';
import { PROCESS_COLUMNS } from './columns.js';
import { Grid } from './grid.js';
import { StreamCard } from './stream-card.js';

export function PipelinePage(): JSX.Element | null {
  const latest = useStore(status);
  const { state } = useStore(link);
  if (!latest) return null;
  const { backend, schedule, revision, streams, views, processes } = latest;
  const summary = `${backend} back end · definitions at revision ${revision} · schedule ${schedule ?? 'off'}`;
  return (
    <>
      <PageHeader title="Pipeline" summary={summary}>
        <RecomputeButton full />
        <RecomputeButton />
      </PageHeader>
      <Vitals />
      <div class="stack" data-state={state}>
        {streams.map((stream) => (
          <StreamCard key={stream.name} stream={stream} views={views.filter((view) => view.stream === stream.name)} />
        ))}
        <section class="card">
          <Grid title="Processes" items={processes} columns={PROCESS_COLUMNS} empty="None has reported yet." />
        </section>
      </div>
    </>
  );
}
