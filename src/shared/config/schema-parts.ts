// zod's types, with messages that name the fix. Each message continues the name of a setting.
import { z } from 'zod';
import { suggest } from '../suggest.js';

/** Text that YAML or a program may also write as a number or a boolean. */
export function text(what: string): z.ZodType<string, string | number | boolean> {
  return z.union([z.string(), z.number(), z.boolean()], `must be ${what}.`).transform(String);
}

export function matching(pattern: RegExp, what: string): z.ZodString {
  return z.string(`must be ${what}.`).regex(pattern, `must be ${what}.`);
}

export function between(least: number, most: number): z.ZodType<number, number> {
  const message = `must be a number from ${least} to ${most}.`;
  const fromYaml = (value: number | string): unknown =>
    typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  return z.preprocess(fromYaml, z.number(message).min(least, message).max(most, message)) as z.ZodType<number, number>;
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): z.ZodType<Choice, Choice> {
  const error = ({ input }: { input: unknown }): string =>
    typeof input === 'string'
      ? `cannot be ${JSON.stringify(input)}. ${suggest(input, choices)}`
      : `must be one of: ${choices.join(', ')}.`;
  // Text first, so that a union can tell a wrong word from a wrong shape.
  const word: z.ZodType = z.string({ error }).refine((input) => choices.includes(input as Choice), { error });
  return word.meta({ enum: [...choices] }) as z.ZodType<Choice, Choice>;
}

export function listOf<Item extends z.ZodType>(item: Item, example: string): z.ZodArray<Item> {
  return z.array(item, `must be a list, as in ${example}.`);
}

/** Keys of the user's choosing. */
export function named<Item extends z.ZodType>(item: Item, example: string): z.ZodRecord<z.ZodString, Item> {
  return z.record(z.string(), item, `must be a mapping, as in ${example}.`);
}

/** Fixed keys; any other is an error. */
export function mapping<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `is not a known key. ${suggest(issue.keys[0], keys)}`
        : `must be a mapping, whose keys can be: ${keys.join(', ')}.`,
  }) as z.ZodObject<Shape, z.core.$strict>;
}
