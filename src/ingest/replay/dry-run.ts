import { randomInt } from 'node:crypto';
import { loadDecoder } from '../../shared/decode/index.js';
import type { StreamDefinition } from '../../shared/definitions.js';
import type { Source } from '../file/source.js';
import { ByteSink } from '../../shared/records/byte-sink.js';
import { LF } from '../rows/bytes.js';
import { openFile, type PrepareOptions } from './prepare.js';
import type { Reporter } from './reporter.js';
import { shuffled } from './shuffle.js';
import { SlotCursor } from './spool.js';

const PIECE_BYTES = 256 * 1024;

/** Gives `print` the records that a replay would send, a line each; with `json`, the fields that the stream reads. */
export async function dryRun(
  source: Source,
  stream: StreamDefinition,
  options: PrepareOptions & { shuffle?: boolean; json?: boolean },
  { reporter, print }: { reporter: Reporter; print(lines: Buffer): Promise<void> },
): Promise<void> {
  const checked = await (await openFile(source, stream, options, reporter))?.check([]);
  if (!checked) return;
  reporter.clear();
  try {
    const { spool } = checked;
    const decoder = options.json ? await loadDecoder(stream.decoding) : null;
    const inOrder = new SlotCursor(spool.blocks());
    const cursor = options.shuffle ? new SlotCursor(shuffled(inOrder, spool.slots, randomInt(2 ** 32))) : inOrder;
    let out = new ByteSink();
    while (cursor.next()) {
      if (!cursor.filled) continue;
      const { bytes, valueStart, valueEnd } = cursor;
      const decoded = decoder?.decode({ key: null, value: bytes.subarray(valueStart, valueEnd), timestamp: 0 });
      if (!decoded) out.putRange(bytes, valueStart, valueEnd);
      else if (decoded.kind === 'record') out.putText(JSON.stringify(decoded.fields));
      else continue;
      out.putByte(LF);
      if (out.length < PIECE_BYTES) continue;
      await print(out.from(0));
      out = new ByteSink();
    }
    await print(out.from(0));
  } finally {
    checked.close();
  }
}
