import type { JSX } from 'preact';
import type { ViewDescription } from '../../src/shared/api.js';
import { ViewChart } from '../charts/chart.js';
import { planOf } from '../charts/plan.js';
import { viewPath } from '../data/route.js';
import { selectionOf } from '../data/selection.js';
import { Icon } from '../parts/icon.js';
import { Placeholder } from '../parts/notice.js';
import { PageHeader } from '../parts/page-header.js';
import { RecomputeButton } from '../parts/recompute-button.js';
import { Vitals } from '../parts/vitals.js';

export function Overview({ views }: { views: ViewDescription[] }): JSX.Element {
  return (
    <>
      <PageHeader
        title="Overview"
        summary="Every total is the last batch run plus what the speed layer has counted since."
      >
        <RecomputeButton />
      </PageHeader>
      <Vitals />
      <div class="gallery">
        {views.map((view) => (
          <ViewCard key={view.name} view={view} />
        ))}
      </div>
      {views.length === 0 && (
        <Placeholder title="No views yet">
          Add one under <code>views:</code> in the configuration, and it appears here.
        </Placeholder>
      )}
    </>
  );
}

function ViewCard({ view }: { view: ViewDescription }): JSX.Element {
  const plan = planOf(view);
  const wide = plan.chart.type === 'map' || plan.chart.type === 'candles';
  return (
    <section class={wide ? 'card wide' : 'card'} aria-label={view.name}>
      <h2>
        <a href={`#${viewPath(view.name)}`}>
          <span class="clipped">{view.name}</span> <Icon name="next" />
        </a>
      </h2>
      <ViewChart plan={plan} selection={selectionOf(view)} compact />
    </section>
  );
}
