import { withSource } from '../file/source.js';
import { openFile, type PrepareOptions } from './prepare.js';
import { parseProgress } from './progress.js';
import type { Reporter } from './reporter.js';
import { Sending, type SendOptions } from './send.js';
import { persistently, type Target } from './target.js';

export interface Replayed {
  stream: string;
  /** All of the file's rows, bad ones too. */
  rows: number;
  /** By this run. */
  sent: number;
  bad: number;
  badRowsFile: string | null;
}

/** Sends those of the file's rows that the target has not had yet. */
export function replay(
  path: string,
  target: Target,
  options: PrepareOptions & SendOptions,
  reporter: Reporter,
): Promise<Replayed> {
  const stream = target.stream.name;
  return withSource(path, async (source) => {
    const file = await openFile(source, target.stream, options, reporter);
    if (file === null) return { stream, rows: 0, sent: 0, bad: 0, badRowsFile: null };
    const { id } = file.opening;
    const opened = await persistently(() => target.open(id));
    const checked = await file.check(parseProgress(opened.progress).map((version) => version.rows));
    try {
      const { bad, spool } = checked;
      const { rows, digests } = checked.identity;
      const badRowsFile = bad.count > 0 ? await bad.save(path, file.table) : null;
      const atHand = { rows, digests, opening: file.opening.rows, spool };
      const sending = new Sending({ target, id, ...opened }, atHand, options, reporter);
      if (rows > 0) await sending.run();
      await persistently(() => target.finish(id));
      return { stream, rows: spool.slots, sent: sending.sent, bad: bad.count, badRowsFile };
    } finally {
      checked.close();
    }
  });
}
