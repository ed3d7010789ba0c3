import type { JSX } from 'preact';
import type { ViewDescription } from '../../src/shared/api.js';
import { NO_VALUE, figure } from '../data/format.js';
import { useLive } from '../data/hooks.js';
import { setParameters } from '../data/route.js';
import { isNumeric, queryPath, valueIn, type Selection } from '../data/selection.js';
import { sharesOf } from '../data/shares.js';
import { SeamBar, SeamKey } from './seam.js';
import { LiveBadge } from './standing.js';

interface TotalsProps {
  view: ViewDescription;
  /** Null waits. */
  selection: Selection | null;
  /** The measure that the chart draws, if the user may choose another. */
  charted: string | null;
  /** Whether to state the answer's standing, where nothing beside it does. */
  badged?: boolean;
}

/** Each measure over all selected rows, with its batch and speed share. */
export function Totals({ view, selection, charted, badged }: TotalsProps): JSX.Element {
  const measures = view.columns.filter(({ role }) => role === 'measure');
  const live = useLive(selection && queryPath(selection, { groupBy: [], allTime: true, layers: true }));
  const { answer, state } = live;
  // With no rows a count is zero only if the answer is complete; otherwise it is not known yet.
  const row = answer?.rows[0] ?? (answer?.complete ? answer.totals : {});
  const choosable = charted !== null && measures.filter(isNumeric).length > 1;
  return (
    <div class="totals" data-state={state}>
      {measures.map((column) => {
        const { name } = column;
        const value = valueIn(row, name);
        const shares = sharesOf(row, name);
        const content = (
          <>
            <span class="tile-name">{name}</span>
            <bdi class="tile-figure" data-total={name} title={String(value ?? '')}>
              {isNumeric(column) ? figure(value) : (value ?? NO_VALUE)}
            </bdi>
            {isNumeric(column) && (
              <span class="tile-shares">
                {shares.batchPart !== null && <SeamBar batchPart={shares.batchPart} />}
                <SeamKey shares={shares} />
              </span>
            )}
          </>
        );
        return choosable && isNumeric(column) ? (
          <button
            class="card tile"
            aria-pressed={name === charted}
            onClick={() => setParameters([['measure', [name]]])}
          >
            {content}
          </button>
        ) : (
          <div class="card tile">{content}</div>
        );
      })}
      {badged && <LiveBadge live={live} />}
    </div>
  );
}
