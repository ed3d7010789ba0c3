import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { type ErrorCode, messageOf, SeamlineError } from '../shared/errors.js';
import * as acknowledge from './commands/acknowledge.js';
import * as adopt from './commands/adopt.js';
import * as demo from './commands/demo.js';
import * as feed from './commands/feed.js';
import * as init from './commands/init.js';
import * as query from './commands/query.js';
import * as recompute from './commands/recompute.js';
import * as rejects from './commands/rejects.js';
import * as reload from './commands/reload.js';
import * as replay from './commands/replay.js';
import * as serve from './commands/serve.js';
import * as simulate from './commands/simulate.js';
import * as status from './commands/status.js';
import * as verify from './commands/verify.js';
import * as watch from './commands/watch.js';
import { note } from './output/print.js';

const FAILED = 1;
const WRONG_USAGE = 2;
const USAGE_CODES: readonly ErrorCode[] = ['invalid_usage', 'invalid_config', 'invalid_query', 'not_found'];
const TOKEN_HINT = 'This command sends SEAMLINE_WRITE_TOKEN, or else SEAMLINE_READ_TOKEN.';

const GROUPS = {
  'Run:': [serve, demo],
  'Send records:': [init, replay, feed, simulate],
  'Read:': [query, watch, rejects],
  'Operate:': [status, recompute, verify, reload, acknowledge, adopt],
};

function program(): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const seamline = new Command('seamline')
    .description('Live, exact, recomputable totals over event streams.')
    .version(version)
    .exitOverride();
  for (const [heading, commands] of Object.entries(GROUPS)) {
    seamline.commandsGroup(heading);
    for (const { register } of commands) register(seamline);
  }
  return seamline;
}

function report(error: unknown): number {
  // Commander has printed its own message, or the help.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
  const message = messageOf(error).replace(/\s*\n\s*/g, ' ');
  note(`error: ${message}${message.includes('Authorization: Bearer') ? ` ${TOKEN_HINT}` : ''}`);
  return error instanceof SeamlineError && USAGE_CODES.includes(error.code) ? WRONG_USAGE : FAILED;
}

// A reader that has seen enough, as `head` does, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : report(error)));
process.stderr.on('error', () => {});

try {
  await program().parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

// A driver may leave a socket open after a failure, so leave as soon as the output is written.
await Promise.all([process.stdout, process.stderr].map((stream) => new Promise((done) => stream.write('', done))));
process.exit();
