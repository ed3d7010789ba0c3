import { createHash } from 'node:crypto';
import { checkFormat, hasCode, SeamlineError } from '../../shared/errors.js';
import type { Posted, PostOptions } from '../../shared/intake.js';
import type { Outgoing } from '../../shared/ports/log.js';
import type { Commits } from '../send/commits.js';

const KEEP_MS = 7 * 24 * 60 * 60 * 1000;
const RECEIPT_FORMAT = 1;

/** What is remembered under an idempotency key. */
interface Receipt {
  format: number;
  request: string;
  accepted: number;
  partitions: number[];
}

export interface Post {
  topic: string;
  body: Buffer;
  options: PostOptions;
  accepted: number;
  batches: Outgoing[];
}

/** Writes the post together with its receipt, unless the key has one already. */
export async function postOnce(commits: Commits, key: string, post: Post): Promise<Posted> {
  const { topic, accepted, batches } = post;
  const sender = { topic, id: `post-${digest(key)}`, keepMs: KEEP_MS };
  const request = digest(JSON.stringify(post.options.key ?? null), post.body);
  const partitions = [...new Set(batches.map(({ partition }) => partition))];
  const progress = JSON.stringify({ format: RECEIPT_FORMAT, request, accepted, partitions } satisfies Receipt);
  try {
    return { accepted, appended: await commits.commit(sender, { expected: null, progress, batches }) };
  } catch (error) {
    if (!hasCode(error, 'conflict')) throw error;
    const stored = await commits.progress(sender);
    if (stored === null) throw new SeamlineError('unavailable', 'This Idempotency-Key has just expired. Try again.');
    const receipt = JSON.parse(stored) as Receipt;
    checkFormat('The receipt for this Idempotency-Key', receipt.format, RECEIPT_FORMAT);
    if (receipt.request !== request) {
      throw new SeamlineError('conflict', 'This Idempotency-Key was used with another body. Use a new key for each.');
    }
    return { accepted: receipt.accepted, appended: await commits.ends(topic, receipt.partitions) };
  } finally {
    await commits.release(sender);
  }
}

function digest(...parts: (string | Buffer)[]): string {
  const hash = createHash('sha256');
  for (const part of parts) hash.update(part);
  return hash.digest('hex').slice(0, 32);
}
