import type { ViewDefinition } from '../../shared/definitions.js';
import { reaches, type Position } from '../../shared/position.js';
import { publishedAs, type Generation } from '../../shared/state/generation.js';
import { RunningTotals } from './running-totals.js';

/** What a view is built from. */
export interface Sources {
  wanted: ViewDefinition;
  generation: Generation | null;
  superseded: readonly ViewDefinition[];
  maxCells: number;
}

/** New totals at the newest cut: under the wanted definition, and until that is published, the one it replaces. */
function totalsFrom({ wanted, generation, superseded, maxCells }: Sources): [RunningTotals, ...RunningTotals[]] {
  const goal = new RunningTotals(wanted, generation, maxCells);
  if (publishedAs(generation, wanted.fingerprint) !== undefined) return [goal];
  const old =
    generation === null
      ? superseded.find(({ name, stream }) => name === wanted.name && stream === wanted.stream)
      : generation.views.find(({ names }) => names.includes(wanted.name))?.definition;
  return old === undefined ? [goal] : [new RunningTotals(old, generation, maxCells), goal];
}

/** One view by name: the totals that answer, and those being built to take their place. */
export class ServedView {
  held: RunningTotals;
  /** The most wanted last. */
  candidates: RunningTotals[];
  private builtAt = Date.now();

  constructor(private sources: Sources) {
    [this.held, ...this.candidates] = totalsFrom(sources);
  }

  get wanted(): ViewDefinition {
    return this.sources.wanted;
  }

  get isOverLimit(): boolean {
    return this.sources.generation?.overLimit.includes(this.wanted.fingerprint) ?? false;
  }

  get totals(): RunningTotals[] {
    return [this.held, ...this.candidates];
  }

  update(sources: Sources): void {
    const same =
      sources.generation === this.sources.generation && sources.wanted.fingerprint === this.wanted.fingerprint;
    this.sources = sources;
    if (!same) this.rebuild();
  }

  /** A delta log that was made anew may chain from the cut, though not from the position held. */
  retryIfBroken(pauseMs: number): void {
    const hopeless = this.totals.every(({ broken }) => broken.size > 0);
    if (!hopeless || this.held.isLarge) return;
    if (this.candidates.length === 0 || Date.now() - this.builtAt >= pauseMs) this.rebuild();
  }

  /** Switches only to totals that are no earlier in any partition, so that answers never step back. */
  promote(heads: Position | null): void {
    const index = this.candidates.findLastIndex((candidate) => {
      if (!reaches(candidate.position, this.held.position)) return false;
      const whole = candidate.broken.size === 0 && heads !== null && reaches(candidate.position, heads);
      const moreRecent = candidate.generation !== null && candidate.generation !== this.held.generation;
      const sameDefinition = candidate.definition.fingerprint === this.held.definition.fingerprint;
      return whole || (moreRecent && (sameDefinition || this.held.broken.size > 0));
    });
    const promoted = this.candidates[index];
    if (promoted === undefined) return;
    this.held = promoted;
    this.candidates = this.candidates.slice(index + 1);
  }

  private rebuild(): void {
    const built = totalsFrom(this.sources);
    const heldIsWanted = this.held.definition.fingerprint === this.wanted.fingerprint;
    this.candidates = heldIsWanted ? built.slice(-1) : built;
    this.builtAt = Date.now();
  }
}
