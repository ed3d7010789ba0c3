import { SeamlineError } from '../../shared/errors.js';
import { quoted } from '../rows/row.js';

/** What a text means under each convention that it fits. */
export type Readings<Choice extends string> = Partial<Record<Choice, string>>;

interface Example {
  line: number;
  text: string;
}

/** How one column writes something that can be written in several ways, worked out from all of its values. */
export class Convention<Choice extends string> {
  private readonly ruledOut = new Map<Choice, Example>();
  private readonly guessed = new Set<Choice>();
  private ambiguous: (Example & { readings: Readings<Choice> }) | null = null;

  constructor(
    private readonly choices: readonly Choice[],
    private readonly flag: string,
    private readonly column: string,
    /** Given by the flag, or by `settle`. */
    public settled: Choice | undefined,
  ) {}

  /** Undefined if the text has no reading. Until the convention is settled, one with several gets a likely one. */
  pick(readings: Readings<Choice>, line: number, text: string): string | undefined {
    if (this.settled) return readings[this.settled];
    const fitting = this.choices.filter((choice) => readings[choice] !== undefined);
    if (fitting.length === 0) return undefined;
    for (const choice of this.choices) if (!fitting.includes(choice)) this.ruleOut(choice, line, text);
    const likely = fitting.find((choice) => !this.ruledOut.has(choice)) ?? fitting[0]!;
    if (fitting.some((choice) => readings[choice] !== readings[likely])) {
      this.ambiguous ??= { line, text, readings };
      this.guessed.add(likely);
    }
    return readings[likely];
  }

  hasGuessed(choice: Choice): boolean {
    return this.guessed.has(choice);
  }

  isRuledOut(choice: Choice): boolean {
    return this.ruledOut.has(choice);
  }

  ruleOut(choice: Choice, line: number, text: string): void {
    if (!this.ruledOut.has(choice)) this.ruledOut.set(choice, { line, text });
  }

  /** The one convention that fits all the values so far, if just one does. */
  proven(): Choice | undefined {
    const open = this.open();
    return open.length === 1 ? open[0] : undefined;
  }

  /**
   * Decides from the column's own values, or else from the other columns', or else takes `usual`. Gives whether any
   * value was picked otherwise, so that the file must be read again. Throws if it is truly ambiguous.
   */
  settle(others: readonly Convention<Choice>[], usual?: Choice): boolean {
    if (this.settled || !this.ambiguous) return false;
    const elsewhere = [...new Set(others.flatMap((other) => other.proven() ?? []))];
    const choice = this.proven() ?? (elsewhere.length === 1 ? elsewhere[0] : usual);
    if (choice === undefined || this.ruledOut.has(choice)) throw this.question(this.ambiguous);
    this.settled = choice;
    return this.guessed.size > 1 || !this.guessed.has(choice);
  }

  private open(): Choice[] {
    return this.choices.filter((choice) => !this.ruledOut.has(choice));
  }

  private question({ line, text, readings }: Example & { readings: Readings<Choice> }): SeamlineError {
    const fitting = this.choices.filter((choice) => readings[choice] !== undefined);
    const answers = fitting.map((choice) => `${this.flag} ${choice} for ${readings[choice]}`).join(', or ');
    const against = fitting.flatMap((choice) => this.ruledOut.get(choice) ?? []);
    const why =
      this.open().length > 0
        ? 'nothing else in the file settles it'
        : `the column mixes conventions (${against.map((seen) => `${quoted(seen.text)} on line ${seen.line}`).join(', ')})`;
    const message = `Line ${line}, column ${this.column}: ${quoted(text)} is ambiguous, and ${why}. Give ${answers}.`;
    return new SeamlineError('invalid_file', message);
  }
}
