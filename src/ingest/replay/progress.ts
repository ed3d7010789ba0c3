// What has been sent of the files that begin with one row, and so what is left to send of the file at hand.
import { randomInt } from 'node:crypto';
import { checkFormat } from '../../shared/errors.js';
import { fileProblem } from '../file/source.js';

const PROGRESS_FORMAT = 1;
const MOST_VERSIONS = 100;

/** A file as it was when a replay of it began. */
export interface Version {
  rows: number;
  digest: string;
  /** How often it has been sent again. Without this, progress could come back to what a lost slice expects. */
  repeats: number;
  /** Null once a longer version has followed it. */
  opening: string[] | null;
  /** Null once it is finished. */
  sending: Sending | null;
}

/** The rows from `from` on are being sent, in the order of `seed` or else the file's, and the first `done` have been. */
export interface Sending {
  from: number;
  seed: number | null;
  done: number;
}

export interface FileAtHand {
  rows: number;
  /** By number of rows. */
  digests: ReadonlyMap<number, string>;
  opening: string[];
}

export interface Step {
  version: Version & { sending: Sending };
  /** The other versions to remember meanwhile. */
  others: Version[];
}

export function parseProgress(stored: string | null): Version[] {
  if (stored === null) return [];
  const { format, versions } = JSON.parse(stored) as { format: number; versions: Version[] };
  checkFormat("This replay's progress", format, PROGRESS_FORMAT);
  return versions;
}

/** What to store once `done` of the step's rows are sent. */
export function progressAt({ version, others }: Step, done: number): string {
  const sending = version.sending.from + done < version.rows ? { ...version.sending, done } : null;
  const versions = [...others, { ...version, sending }];
  // Forgetting an outgrown version only turns "nothing to send" into a question, so those go first.
  if (versions.length > MOST_VERSIONS) {
    const outgrown = versions.findIndex(({ opening }) => opening === null);
    versions.splice(Math.max(0, outgrown), 1);
  }
  return JSON.stringify({ format: PROGRESS_FORMAT, versions });
}

/** Null when nothing is left. An unfinished replay is always finished first, in the order that it began with. */
export function nextStep(
  versions: Version[],
  file: FileAtHand,
  wish: { again: boolean; shuffle: boolean },
): Step | null {
  const contained = versions.filter(({ rows, digest }) => file.digests.get(rows) === digest);
  // Past an outgrown version, the file's rows may be among those that were sent.
  const [base] = contained
    .filter(({ rows, opening }) => opening !== null || rows === file.rows)
    .toSorted((left, right) => right.rows - left.rows);
  const others = versions.filter((version) => version !== base);
  if (base?.sending) return { version: { ...base, sending: base.sending }, others };
  if (!wish.again && base?.rows === file.rows) return null;
  if (!wish.again && !base && (contained.length > 0 || versions.some((version) => resembles(version, file)))) {
    throw fileProblem(
      'It begins like a file that was replayed before, but rows that were sent then have been changed or removed. ' +
        'Nothing was sent. Replay a file of just the new rows, or give --again to count all of this one.',
    );
  }
  const sending = { from: wish.again ? 0 : (base?.rows ?? 0), seed: wish.shuffle ? randomInt(2 ** 32) : null, done: 0 };
  if (base?.rows === file.rows) return { version: { ...base, repeats: base.repeats + 1, sending }, others };
  const version = { rows: file.rows, digest: file.digests.get(file.rows)!, repeats: 0, opening: file.opening, sending };
  return { version, others: base ? [...others, { ...base, opening: null }] : others };
}

function resembles({ opening }: Version, file: FileAtHand): boolean {
  if (opening === null) return false;
  return Math.min(opening.length, file.opening.length) < 2 || opening.some((row) => file.opening.includes(row));
}
