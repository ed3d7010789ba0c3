import { once } from 'node:events';

/** Control characters, line and paragraph separators, and those that reverse the direction of text. */
const UNSAFE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Text that cannot move the cursor, ring the bell or forge a line. */
export function printable(text: string): string {
  return text.replace(
    UNSAFE,
    (unsafe) => SHORT_ESCAPES[unsafe] ?? `\\u${unsafe.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Writes lines of a result to stdout, and waits if the reader is slow. */
export async function print(lines: string | readonly string[]): Promise<void> {
  const all = [lines].flat();
  if (all.length > 0 && !process.stdout.write(`${all.map(printable).join('\n')}\n`))
    await once(process.stdout, 'drain');
}

/** One line of JSON if --json was given, or else the lines for a person. */
export async function printResult(
  options: { json?: boolean },
  result: unknown,
  describe: () => string | string[] | Promise<string[]>,
): Promise<void> {
  await print(options.json ? JSON.stringify(result) : await describe());
}

/** Progress and warnings go to stderr. */
export function note(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
