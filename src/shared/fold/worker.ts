// The entry point of a fold thread. It is sent one task at a time.
import { parentPort } from 'node:worker_threads';
import { messageOf, SeamlineError } from '../errors.js';
import { createInlineFolder } from './inline-folder.js';
import type { Reply, Task } from './thread.js';

const port = parentPort!;
const folder = createInlineFolder();

port.on('message', async ({ views, partition, from, to, buffer, length }: Task) => {
  let reply: Reply;
  try {
    const batches = Buffer.from(buffer, 0, length);
    reply = { folded: await folder.fold(views, partition, { from, to, batches }) };
  } catch (error) {
    reply = { code: error instanceof SeamlineError ? error.code : 'internal', message: messageOf(error) };
  }
  port.postMessage(reply);
});
