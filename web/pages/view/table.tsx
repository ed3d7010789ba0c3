import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Answer, Column, Row, Value } from '../../../src/shared/api.js';
import { NO_VALUE, wallTime } from '../../data/format.js';
import { isNumeric, valueIn } from '../../data/selection.js';
import { sharesOf } from '../../data/shares.js';
import { SeamBar } from '../../parts/seam.js';

const ROW_HEIGHT = 36;
const ROWS_IN_VIEW = 14;
/** Drawn above and below those in view, so that a scroll never meets a blank. */
const SPARE_ROWS = 10;
const WIDEST_TEXT = 48;

interface TableProps {
  answer: Answer;
  timeZone: string;
  /** The measure whose shares are shown. */
  measure: string | null;
  orderBy: string | undefined;
  onOrder(orderBy: string): void;
}

/** Only the rows in view exist as elements, so its cost does not grow with the answer. */
export function Table({ answer, timeZone, measure, orderBy, onOrder }: TableProps): JSX.Element {
  const { rows, view } = answer;
  const columns = answer.columns.filter(({ name, role }) => role !== 'window' || name !== 'windowEnd');
  const scroller = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  useLayoutEffect(() => void scroller.current?.scrollTo({ top: 0 }), [orderBy]);

  const first = Math.max(0, Math.min(top, rows.length - ROWS_IN_VIEW) - SPARE_ROWS);
  const drawn = rows.slice(first, first + ROWS_IN_VIEW + 2 * SPARE_ROWS);
  const textOf = (row: Row, { name, role }: Column): Value =>
    role === 'window' ? wallTime(row[name] as string, timeZone) : valueIn(row, name);

  // A column only ever widens, or the table would shiver as values come and go.
  const widths = useRef(new Map<string, number>()).current;
  const widthOf = (column: Column): number => {
    const lengths = drawn.map((row) => String(textOf(row, column)).length);
    const width = Math.max(widths.get(column.name) ?? 0, ...lengths);
    widths.set(column.name, width);
    return isNumeric(column) ? width : Math.min(width, WIDEST_TEXT);
  };

  return (
    <div
      class="scroller rows"
      ref={scroller}
      role="region"
      aria-label={`Rows of ${view}`}
      tabIndex={0}
      style={{ '--row-height': `${ROW_HEIGHT}px`, maxHeight: `${(ROWS_IN_VIEW + 1) * ROW_HEIGHT}px` }}
      onScroll={(event) => setTop(Math.floor(event.currentTarget.scrollTop / ROW_HEIGHT))}
    >
      <table aria-rowcount={rows.length + 1}>
        <thead>
          <tr aria-rowindex={1}>
            {columns.map((column) => (
              <Heading column={column} width={widthOf(column)} {...{ timeZone, orderBy, onOrder }} />
            ))}
            {measure !== null && <ShareHeadings measure={measure} />}
          </tr>
        </thead>
        <tbody>
          <Spacer rows={first} />
          {drawn.map((row, index) => (
            <tr key={first + index} aria-rowindex={first + index + 2}>
              {columns.map((column) => (
                <Cell value={textOf(row, column)} numeric={isNumeric(column)} />
              ))}
              {measure !== null && <ShareCells row={row} measure={measure} />}
            </tr>
          ))}
          <Spacer rows={rows.length - first - drawn.length} />
        </tbody>
      </table>
    </div>
  );
}

function Spacer({ rows }: { rows: number }): JSX.Element {
  return <tr aria-hidden="true" style={{ height: `${rows * ROW_HEIGHT}px` }} />;
}

type HeadingProps = Pick<TableProps, 'timeZone' | 'orderBy' | 'onOrder'> & { column: Column; width: number };

function Heading({ column, width, timeZone, orderBy, onOrder }: HeadingProps): JSX.Element {
  const { name, role } = column;
  const leading = orderBy?.split(',')[0];
  const sort = leading === name ? 'ascending' : leading === `-${name}` ? 'descending' : undefined;
  const descendNext = sort === undefined ? role !== 'dimension' : sort === 'ascending';
  return (
    <th scope="col" class={isNumeric(column) ? 'number' : ''} aria-sort={sort} style={{ '--characters': width }}>
      <button onClick={() => onOrder(descendNext ? `-${name}` : name)}>
        {role === 'window' ? `${name} (${timeZone})` : name}
      </button>
    </th>
  );
}

function ShareHeadings({ measure }: { measure: string }): JSX.Element {
  return (
    <>
      {['batch', 'speed'].map((layer) => (
        <th scope="col" class="number share" title={`The ${layer} layer's share of ${measure}`}>
          <span class={`key ${layer}`}>{layer}</span>
        </th>
      ))}
      <th scope="col" class="seam-column">
        seam of {measure}
      </th>
    </>
  );
}

function ShareCells({ row, measure }: { row: Row; measure: string }): JSX.Element {
  const { batch, speed, batchPart } = sharesOf(row, measure);
  return (
    <>
      <td class="number muted">{batch ?? NO_VALUE}</td>
      <td class="number muted">{speed ?? NO_VALUE}</td>
      <td>{batchPart !== null && <SeamBar batchPart={batchPart} />}</td>
    </>
  );
}

/** A number is shown exactly as the server gave it. */
function Cell({ value, numeric }: { value: Value; numeric: boolean }): JSX.Element {
  if (value === null) return <td class={numeric ? 'number muted' : 'muted'}>{NO_VALUE}</td>;
  if (numeric) return <td class="number">{value}</td>;
  return (
    <td title={String(value)}>
      <bdi class="clipped">{value}</bdi>
    </td>
  );
}
