import type { z } from 'zod';
import { SeamlineError } from '../errors.js';
import { suggest } from '../suggest.js';

export interface Place {
  file: string;
  /** Null in a configuration that was given as an object. */
  line: number | null;
  path: readonly (string | number)[];
}

export function refuseAt({ file, line, path }: Place, message: string): never {
  const steps = path.map((step) =>
    typeof step === 'string' && /^[\w-]+$/.test(step) ? `.${step}` : `[${JSON.stringify(step)}]`,
  );
  const where = [line === null ? file : `${file}:${line}`, steps.join('').replace(/^\./, '')].filter(Boolean);
  throw new SeamlineError('invalid_config', `${where.join(': ')}: ${message}`);
}

/** A part of the configuration, which knows where it was written. Mappings keep their order and take any key. */
export class Setting {
  constructor(
    private readonly place: Place,
    private readonly content: Map<string, Setting> | Setting[] | { scalar: unknown },
  ) {}

  static of(value: unknown, place: Place): Setting {
    const child = (step: string | number, item: unknown): Setting =>
      Setting.of(item, { ...place, path: [...place.path, step] });
    if (typeof value !== 'object' || value === null) return new Setting(place, { scalar: value });
    if (Array.isArray(value))
      return new Setting(
        place,
        value.map((item, index) => child(index, item)),
      );
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return new Setting(place, new Map(entries.map(([key, item]) => [key, child(key, item)])));
  }

  /** What is missing stands where its parent does. */
  at(...[step, ...further]: PropertyKey[]): Setting {
    return step === undefined ? this : this.child(typeof step === 'number' ? step : String(step)).at(...further);
  }

  entries(): [string, Setting][] {
    return this.content instanceof Map ? [...this.content] : [];
  }

  /** A list's items; a single value is a list of one. */
  items(): Setting[] {
    if (Array.isArray(this.content)) return this.content;
    return this.value() === undefined ? [] : [this];
  }

  /** Text in this setting's place, by which a key can be checked like a value. */
  holding(text: string): Setting {
    return new Setting(this.place, { scalar: text });
  }

  text(): string {
    return String(this.value());
  }

  read<Schema extends z.ZodType>(schema: Schema): z.output<Schema> {
    const result = schema.safeParse(this.value(), { error: () => 'is not valid here.' });
    return result.success ? result.data : this.explain(result.error.issues);
  }

  /** The thing that this setting names. */
  pick<T>(what: string, choices: ReadonlyMap<string, T>): T {
    const name = this.text();
    return choices.get(name) ?? this.refuse(`${JSON.stringify(name)} is not ${what}. ${suggest(name, choices.keys())}`);
  }

  refuse(message: string): never {
    return refuseAt(this.place, message);
  }

  private child(step: string | number): Setting {
    const { content, place } = this;
    const found = content instanceof Map ? content.get(`${step}`) : Array.isArray(content) && content[Number(step)];
    return found || new Setting({ ...place, path: [...place.path, step] }, { scalar: undefined });
  }

  private value(): unknown {
    if (Array.isArray(this.content)) return this.content.map((item) => item.value());
    if (!(this.content instanceof Map)) return this.content.scalar;
    return Object.fromEntries(this.entries().map(([key, item]) => [key, item.value()]));
  }

  private explain(issues: readonly z.core.$ZodIssue[]): never {
    // A misspelt key is also a missing one, and the misspelling is the better clue.
    const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
    const setting = this.at(...issue.path);
    if (issue.code === 'unrecognized_keys') return setting.at(issue.keys[0]!).refuse(issue.message);
    const fitting = issue.code === 'invalid_union' && issue.errors.find((branch) => !branch.some(isWrongShape));
    if (fitting) return setting.explain(fitting);
    return setting.refuse(setting.value() === undefined ? `is missing, and ${issue.message}` : issue.message);
  }
}

function isWrongShape(issue: z.core.$ZodIssue): boolean {
  return issue.path.length === 0 && (issue.code === 'invalid_type' || issue.code === 'invalid_union');
}
