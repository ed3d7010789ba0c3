import type { Cell, GroupKey } from '../../shared/cells.js';
import type { ViewDefinition } from '../../shared/definitions.js';
import type { DeltaBody } from '../../shared/delta.js';
import { compileMeasures } from '../../shared/measures/index.js';
import { offsetIn, type PartitionId, type Position } from '../../shared/position.js';
import { publishedAs, type Generation, type PageRef } from '../../shared/state/generation.js';
import { CellTable, type KeyRange } from './cell-table.js';

/** An entry of the delta log. A marker has neither `from` nor `body`, and a damaged delta no `body`. */
export interface Link {
  from: number | null;
  to: number;
  body: DeltaBody | null;
}

/** Part of a view at one position: the batch layer's pages, and the speed layer's cells since their cut. */
export interface Frozen {
  stream: string;
  pages: readonly PageRef[];
  ranges: readonly KeyRange[];
  speed: Map<GroupKey, Cell>;
}

/** One definition of a view: a generation, and what the deltas have added since its cut. */
export class RunningTotals {
  /** Null while this definition has never been published, so that its chain starts at zero. */
  readonly generation: Generation | null;
  readonly horizon: number | null;
  readonly pages: readonly PageRef[];
  /** Replaced, never changed in place. */
  position: Position;
  /** Rises whenever a cell changes. */
  version = 0;
  /** The partitions in which the chain cannot go on, and why. */
  readonly broken = new Map<PartitionId, 'chain' | 'limit'>();
  private readonly cells: CellTable;

  constructor(
    readonly definition: ViewDefinition,
    newest: Generation | null,
    private readonly maxCells: number,
  ) {
    const published = publishedAs(newest, definition.fingerprint);
    this.generation = published === undefined ? null : newest;
    this.horizon = published?.horizon ?? null;
    this.pages = published?.pages ?? [];
    this.position = this.generation?.cut ?? {};
    this.cells = new CellTable(compileMeasures(definition).combine);
  }

  get isLarge(): boolean {
    return this.cells.weight > this.maxCells / 4;
  }

  /** `links` are the log's first entries after `readFrom`. */
  follow(partition: PartitionId, readFrom: number, links: readonly Link[]): void {
    const { fingerprint } = this.definition;
    let offset = offsetIn(this.position, partition);
    // A read that began past this position says nothing about its chain.
    if (readFrom > offset || this.broken.has(partition)) return;
    for (const { from, to, body } of links) {
      if (to <= offset) continue;
      const entries = from === offset ? body?.entriesOf(fingerprint) : null;
      if (!entries || this.cells.weight > this.maxCells) {
        this.broken.set(partition, entries || body?.header.overLimit.includes(fingerprint) ? 'limit' : 'chain');
        break;
      }
      this.cells.add(entries);
      if (entries.length > 0) this.version++;
      offset = to;
    }
    if (offset !== offsetIn(this.position, partition)) this.position = { ...this.position, [partition]: offset };
  }

  freeze(ranges: readonly KeyRange[]): Frozen {
    return { stream: this.definition.stream, pages: this.pages, ranges, speed: this.cells.within(ranges) };
  }
}
