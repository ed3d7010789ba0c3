import type { JSX } from 'preact';
import { compareRows } from '../../../src/shared/row-order.js';
import type { Plan } from '../../charts/plan.js';
import { filtersOf } from '../../charts/queries.js';
import { label } from '../../data/format.js';
import { usePolled } from '../../data/hooks.js';
import { setParameters } from '../../data/route.js';
import { filterParameter, queryPath, withFilters, type Selection } from '../../data/selection.js';

const MOST_CHOICES = 16;

/** One press picks a combination of the dimensions that the chart does not tell apart. The filters reach the rest. */
export function SeriesPicker({
  plan,
  selection,
  shown,
}: {
  plan: Plan;
  selection: Selection;
  shown: Selection | null;
}): JSX.Element | null {
  const { others, chart } = plan;
  const none = others.map((dimension): [string, string[]] => [dimension, []]);
  const weight = selection.view.columns.find(({ type }) => type === 'count')?.name ?? plan.measure;
  const options = { groupBy: others, allTime: true, orderBy: weight ? `-${weight}` : undefined, limit: MOST_CHOICES };
  const answer = usePolled(others.length > 0 ? queryPath(withFilters(selection, none), options) : null);
  if (!answer || answer.rows.length < 2) return null;

  const choices = answer.rows.toSorted(compareRows(answer.columns, null)).map((row) => filtersOf(row, others));
  if (chart.type !== 'candles') choices.unshift(none);
  const chosen = JSON.stringify(others.map((dimension) => [dimension, shown?.filters.get(dimension) ?? []]));
  return (
    <div class="pills" role="group" aria-label={others.join(', ')}>
      {choices.map((filters) => (
        <button
          key={JSON.stringify(filters)}
          aria-pressed={JSON.stringify(filters) === chosen}
          onClick={() => setParameters(filters.map(([dimension, values]) => [filterParameter(dimension), values]))}
        >
          {filters === none ? 'All' : filters.map(([, [value]]) => label(value!)).join(' · ')}
        </button>
      ))}
    </div>
  );
}
