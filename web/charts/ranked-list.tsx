import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Row, Value } from '../../src/shared/api.js';
import { figure, label } from '../data/format.js';
import { amountIn, valueIn } from '../data/selection.js';
import { sharesOf } from '../data/shares.js';
import { SeamBar } from '../parts/seam.js';

const SLIDE = { duration: 400, easing: 'ease-out' };
const reducedMotion = matchMedia('(prefers-reduced-motion: reduce)');

interface RankedListProps {
  rows: Row[];
  by: string | null;
  measure: string;
  /** Something more to say after a row's figure. */
  note?(row: Row, rank: number): JSX.Element;
}

export function RankedList({ rows, by, measure, note }: RankedListProps): JSX.Element {
  const longest = Math.max(...rows.map((row) => Math.abs(amountIn(row, measure)))) || 1;
  const nameOf = (row: Row): Value => (by === null ? measure : valueIn(row, by));
  return (
    <ol class="ranked">
      {rows.map((row, rank) => (
        <Place key={JSON.stringify(nameOf(row))} rank={rank}>
          <>
            <bdi class="ranked-name" title={label(nameOf(row))}>
              {label(nameOf(row))}
            </bdi>
            <SeamBar length={Math.abs(amountIn(row, measure)) / longest} batchPart={sharesOf(row, measure).batchPart} />
            <span class="ranked-figure">
              {figure(valueIn(row, measure))} {note?.(row, rank)}
            </span>
          </>
        </Place>
      ))}
    </ol>
  );
}

/** Slides from its old rank to its new one. */
function Place({ rank, children }: { rank: number; children: JSX.Element }): JSX.Element {
  const item = useRef<HTMLLIElement>(null);
  const before = useRef(rank);
  useLayoutEffect(() => {
    const places = before.current - rank;
    before.current = rank;
    if (places !== 0 && !reducedMotion.matches)
      item.current?.animate({ translate: [`0 ${places * 100}%`, '0 0'] }, SLIDE);
  }, [rank]);
  return <li ref={item}>{children}</li>;
}
