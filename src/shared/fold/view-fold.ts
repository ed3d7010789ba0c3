import { encodeEntries } from '../cells.js';
import type { Words } from '../decode/derive.js';
import type { Fields } from '../decode/fields.js';
import type { Slot } from '../decode/slot.js';
import type { ViewDefinition } from '../definitions.js';
import { LIMITS } from '../limits.js';
import { measuresOf } from '../measures/index.js';
import type { Measure, Place } from '../measures/measure.js';
import { compileWindow, type Windowing } from '../time/windows.js';
import { entriesOf } from './entries.js';
import { Groups } from './groups.js';
import type { Folded } from './folder.js';

interface Filter {
  slot: Slot;
  values: Set<string | null>;
}

interface BoundMeasure {
  measure: Measure;
  slots: Slot[];
  /** The same slots, to be checked without a loop. */
  first: Slot | undefined;
  second: Slot | undefined;
}

/** One view, compiled against the slots of its stream's fields. It gathers cells until `finish`. */
export class ViewFold {
  private readonly dimensions: Slot[];
  private readonly measures: BoundMeasure[];
  private readonly filters: Filter[];
  private readonly words: Words | null;
  /** The words that `where` lists. It takes the place of a filter, so that other words never reach a slot. */
  private readonly tracked: Filter['values'] | undefined;
  private readonly windowing: Windowing | null;
  /** That of the last record, which the next one usually shares. */
  private pane = 0;
  private paneEnd = 0;
  private groups: Groups;

  constructor(
    private readonly view: ViewDefinition,
    fields: Fields,
  ) {
    const slotsOf = (names: readonly string[]): Slot[] => names.map((name) => fields.slot(name));
    const measures = measuresOf(view);
    this.dimensions = slotsOf(view.groupBy);
    this.measures = measures.map((measure) => {
      const slots = slotsOf(measure.fields);
      return { measure, slots, first: slots[0], second: slots[1] };
    });
    const used = [...view.groupBy, ...view.where.map(({ field }) => field), ...measures.flatMap((m) => m.fields)];
    // The configuration allows a view only one field of words.
    this.words = used.flatMap((name) => fields.wordsNamed(name) ?? [])[0] ?? null;
    const filters = view.where.map(({ field, values }) => ({ slot: fields.slot(field), values: new Set(values) }));
    this.filters = filters.filter(({ slot }) => slot !== this.words?.slot);
    this.tracked = filters.find(({ slot }) => slot === this.words?.slot)?.values;
    this.windowing = view.window && compileWindow(view.window);
    this.groups = new Groups(this.dimensions, measures.length);
  }

  /** Takes the record that the slots now hold. */
  add(place: Place): void {
    if (this.isOverLimit() || !passes(this.filters)) return;
    if (this.words === null) return this.accumulate(place);
    for (const word of this.words.all()) {
      if (this.tracked?.has(word) === false) continue;
      this.words.select(word);
      this.accumulate(place);
    }
  }

  /** Hands over what it has gathered, to `cells` or else to `omitted`. */
  finish({ cells, omitted }: Folded): void {
    const { name, fingerprint } = this.view;
    const entries = this.isOverLimit() ? null : entriesOf(this.groups.all, this.windowing !== null);
    if (entries !== null) return void cells.set(fingerprint, encodeEntries(entries));
    const excess = this.isOverLimit() ? `more than ${LIMITS.cellsPerFold} groups` : 'too much text';
    const message = `${name} has ${excess} in one chunk of records. Group it by fields with fewer values.`;
    omitted.set(fingerprint, { cause: 'limit', message });
  }

  clear(): void {
    if (this.groups.all.length > 0) this.groups = new Groups(this.dimensions, this.measures.length);
  }

  private isOverLimit(): boolean {
    return this.groups.all.length > LIMITS.cellsPerFold;
  }

  private accumulate(place: Place): void {
    const { measures, windowing } = this;
    if (windowing !== null && (place.time < this.pane || place.time >= this.paneEnd)) {
      this.pane = windowing.paneOf(place.time);
      this.paneEnd = windowing.paneEnd(this.pane);
    }
    const { accumulators } = this.groups.current(this.pane);
    for (let index = 0; index < measures.length; index++) {
      const { measure, slots, first, second } = measures[index]!;
      if (first?.present === false || second?.present === false) continue;
      (accumulators[index] ??= measure.prepare(...slots)).add(place);
    }
  }
}

function passes(filters: readonly Filter[]): boolean {
  for (let index = 0; index < filters.length; index++) {
    const { slot, values } = filters[index]!;
    if (!values.has(slot.term().text)) return false;
  }
  return true;
}
