import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { LIMITS } from '../../../src/shared/limits.js';
import { downloadCsv } from '../../data/download.js';
import { ago, counted, figure } from '../../data/format.js';
import { useLive } from '../../data/hooks.js';
import { messageOf } from '../../data/http.js';
import { setParameters } from '../../data/route.js';
import { queryPath, type Selection } from '../../data/selection.js';
import { Icon } from '../../parts/icon.js';
import { Notice } from '../../parts/notice.js';
import { LiveBadge, NoRows } from '../../parts/standing.js';
import { Table } from './table.js';

const FIRST_ROWS = 10_000;
/** A view with windows gains rows for ever, and its old ones seldom change. */
const FIRST_WINDOWED_ROWS = 1000;

interface RowsCardProps {
  selection: Selection;
  measure: string | null;
  parameters: URLSearchParams;
}

export function RowsCard({ selection, measure, parameters }: RowsCardProps): JSX.Element {
  const { window } = selection.view;
  const orderBy = parameters.get('orderBy') ?? (window ? '-windowStart' : measure ? `-${measure}` : undefined);
  const limit = Number(parameters.get('limit')) || (window ? FIRST_WINDOWED_ROWS : FIRST_ROWS);
  const live = useLive(queryPath(selection, { orderBy, limit, layers: true }));
  const { answer } = live;
  const [download, setDownload] = useState<{ busy?: boolean; failure?: string }>({});
  const more = Math.min(limit * 10, LIMITS.rows);

  const save = (): void => {
    if (download.busy) return;
    setDownload({ busy: true });
    downloadCsv(selection, orderBy).then(
      () => setDownload({}),
      (error: unknown) => setDownload({ failure: messageOf(error) }),
    );
  };
  return (
    <section class="card flush" data-state={live.state} aria-label="Table">
      <header>
        <h2>{answer ? `${answer.next ? 'First ' : ''}${counted(answer.rows.length, 'row')}` : 'Rows'}</h2>
        {answer?.next && more > limit && (
          <button onClick={() => setParameters([['limit', [String(more)]]])}>Show up to {figure(more)}</button>
        )}
        <span class="muted grow">
          {answer && (answer.batch ? `Batch published ${ago(answer.batch.publishedAt)}` : 'No batch run yet')}
        </span>
        <LiveBadge live={live} />
        <button aria-disabled={download.busy} onClick={save}>
          <Icon name="download" /> Download CSV
        </button>
      </header>
      {download.failure && (
        <Notice tone="bad" title="The download failed.">
          {download.failure}
        </Notice>
      )}
      {answer?.rows.length ? (
        <Table
          {...{ answer, measure, orderBy }}
          timeZone={window?.timeZone ?? 'UTC'}
          onOrder={(order) => setParameters([['orderBy', [order]]])}
        />
      ) : (
        <NoRows live={live} selection={selection} />
      )}
    </section>
  );
}
