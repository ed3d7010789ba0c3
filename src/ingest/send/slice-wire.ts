// A slice over HTTP:  length of the head (uint32, big-endian) | head (JSON) | record batches, one for each partition listed
import { z } from 'zod';
import { checkFormat, messageOf, SeamlineError } from '../../shared/errors.js';
import type { Outgoing } from '../../shared/ports/log.js';
import { batchHeaders, checkBatchCrc, type BatchHeader } from '../../shared/records/batch-headers.js';
import { RecordCursor } from '../../shared/records/record-cursor.js';
import type { Slice } from './commits.js';

const SLICE_FORMAT = 1;
const LENGTH_BYTES = 4;
/** What a Kafka broker accepts by default. */
const LARGEST_BATCH_BYTES = 1024 * 1024;

const progressText = z.string().max(64 * 1024);
const Head = z.object({
  format: z.number(),
  expected: progressText.nullable(),
  progress: progressText,
  partitions: z.array(z.int().nonnegative()),
});

/** Gives the body in parts. */
export function encodeSlice({ expected, progress, batches }: Slice): Buffer[] {
  const partitions = batches.map(({ partition }) => partition);
  const head = Buffer.from(JSON.stringify({ format: SLICE_FORMAT, expected, progress, partitions }));
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(head.length);
  return [length, head, ...batches.map(({ batch }) => batch)];
}

/** Checks that the batches are well formed. Their records need no check: one that cannot be decoded is a reject. */
export function decodeSlice(body: Buffer, partitionCount: number): Slice {
  try {
    const headEnd = LENGTH_BYTES + body.readUInt32BE(0);
    const head = Head.safeParse(JSON.parse(body.toString('utf8', LENGTH_BYTES, headEnd))).data;
    if (!head) throw new Error('its head is malformed');
    checkFormat('It', head.format, SLICE_FORMAT);
    const bytes = body.subarray(headEnd);
    const headers = [...batchHeaders(bytes)];
    if (headers.length !== head.partitions.length || (headers.at(-1)?.end ?? 0) !== bytes.length) {
      throw new Error('its batches do not match its head');
    }
    const batches = head.partitions.map((partition, index): Outgoing => {
      if (partition >= partitionCount) throw new Error(`the topic has no partition ${partition}`);
      return { partition, batch: wellFormed(bytes, headers[index]!) };
    });
    return { expected: head.expected, progress: head.progress, batches };
  } catch (cause) {
    const message = `The body is not a slice as \`seamline replay\` sends it: ${messageOf(cause)}`;
    throw new SeamlineError('invalid_request', message, { cause });
  }
}

function wellFormed(bytes: Buffer, header: BatchHeader): Buffer {
  const { start, end, baseOffset, nextOffset, recordCount, codec, control, transactional } = header;
  const plain = codec === 0 && !control && !transactional && baseOffset === 0 && nextOffset === recordCount;
  if (!plain || recordCount < 1 || end - start > LARGEST_BATCH_BYTES) throw new Error('a batch is of the wrong kind');
  checkBatchCrc(bytes, header);
  const batch = bytes.subarray(start, end);
  const cursor = new RecordCursor({ from: 0, to: nextOffset, batches: batch });
  let readable = 0;
  while (cursor.next() && cursor.unreadable === null) readable++;
  if (readable !== recordCount) throw new Error('a batch holds malformed records');
  return batch;
}
