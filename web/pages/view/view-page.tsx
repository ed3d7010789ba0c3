import type { JSX } from 'preact';
import type { ViewDescription } from '../../../src/shared/api.js';
import { ViewChart } from '../../charts/chart.js';
import { planOf, summaryOf } from '../../charts/plan.js';
import { useOneSeries } from '../../charts/queries.js';
import { percent } from '../../data/format.js';
import { viewPath } from '../../data/route.js';
import { dimensionsOf, selectionOf } from '../../data/selection.js';
import { status } from '../../data/server.js';
import { useStore } from '../../data/store.js';
import { Notice } from '../../parts/notice.js';
import { PageHeader } from '../../parts/page-header.js';
import { RecomputeButton } from '../../parts/recompute-button.js';
import { StandingNotice } from '../../parts/standing.js';
import { Totals } from '../../parts/totals.js';
import { FilterMenu } from './filter-menu.js';
import { RangeMenu } from './range-menu.js';
import { RowsCard } from './rows-card.js';
import { SeriesPicker } from './series-picker.js';

export function ViewPage({ view, parameters }: { view: ViewDescription; parameters: URLSearchParams }): JSX.Element {
  const selection = selectionOf(view, parameters);
  const plan = planOf(view, parameters.get('measure'));
  const candles = plan.chart.type === 'candles';
  // The totals are those of what the chart draws.
  const charted = useOneSeries(selection, candles ? plan.others : []);
  return (
    <>
      <PageHeader title={view.name} summary={summaryOf(view)}>
        <RecomputeButton stream={view.stream} />
      </PageHeader>
      <ViewNotice view={view} />
      <div class="toolbar">
        {view.window && <RangeMenu selection={selection} window={view.window} />}
        {dimensionsOf(view).map((dimension) => (
          <FilterMenu selection={selection} dimension={dimension} />
        ))}
        {parameters.size > 0 && <a href={`#${viewPath(view.name)}`}>Reset</a>}
      </div>
      <Totals view={view} selection={charted} charted={candles ? null : plan.measure} />
      {plan.drawable && (
        <section class="card large" aria-label="Chart">
          <SeriesPicker plan={plan} selection={selection} shown={charted} />
          <ViewChart plan={plan} selection={selection} compact={false} />
        </section>
      )}
      <RowsCard selection={selection} measure={plan.measure} parameters={parameters} />
    </>
  );
}

function ViewNotice({ view }: { view: ViewDescription }): JSX.Element | null {
  const latest = useStore(status);
  const standing = latest?.views.find(({ name }) => name === view.name);
  if (!standing) return null;
  if (!standing.building) return <StandingNotice standing={standing} />;
  const running = latest?.streams.find(({ name }) => name === view.stream)?.running;
  return (
    <Notice tone="busy" title={running ? `Building, ${percent(running.progress)} done.` : 'Building.'}>
      This view is new or was edited, and a batch run computes it from the archive. Until that is published, any rows
      here follow the definition before.
    </Notice>
  );
}
