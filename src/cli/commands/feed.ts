import { type Command, InvalidArgumentError } from 'commander';
import type { Client } from '../../client/client.js';
import type { FeedSource } from '../../ingest/feeds/feed.js';
import type { FeedTarget } from '../../ingest/feeds/target.js';
import { SeamlineError } from '../../shared/errors.js';
import { suggest } from '../../shared/suggest.js';
import { connect } from '../connect.js';
import { type ClientOptions, commaList, positiveDuration, withClientOptions } from '../options.js';
import { counted, note, printResult } from '../output/print.js';
import { stopSignal } from '../signals.js';

interface FeedOptions extends ClientOptions {
  stream: string;
  idleTimeout?: number;
}

const CRYPTOCOMPARE_URL = 'wss://streamer.cryptocompare.com/v2';
/** Two of its heartbeats, at their slowest, and a little more. */
const CRYPTOCOMPARE_SILENCE_MS = 125_000;
const WEBSOCKET_SILENCE_MS = 60_000;

export function register(program: Command): void {
  const feed = program.command('feed').description('bring a websocket feed into a stream');
  withClientOptions(feed.command('cryptocompare'))
    .description("CryptoCompare's trades, with the key in CRYPTOCOMPARE_API_KEY")
    .requiredOption('--subs <subscriptions...>', 'as in 0~Coinbase~BTC~USD', subscriptions)
    .option('--stream <name>', 'the stream to write to', 'trades')
    .option('--feed-url <url>', `the service (default: ${CRYPTOCOMPARE_URL})`)
    .option('--idle-timeout <duration>', 'connect again after this much silence (default: 125s)', positiveDuration)
    .action(feedCryptoCompare);
  withClientOptions(feed.command('websocket'))
    .description('any feed whose messages are JSON')
    .argument('<feed-url>', 'as in wss://feed.example/events')
    .requiredOption('--stream <name>', 'the stream to write to')
    .option('--send <message>', 'send this on every connection (repeatable)', repeated)
    .option('--header <line>', 'as in "Authorization: Bearer …" (repeatable)', repeated)
    .option(
      '--idle-timeout <duration>',
      'connect again after this long without a message or a pong (default: 60s)',
      positiveDuration,
    )
    .action(feedWebsocket);
}

async function feedCryptoCompare(options: FeedOptions & { subs: string[]; feedUrl?: string }): Promise<void> {
  const apiKey = process.env.CRYPTOCOMPARE_API_KEY?.trim() || undefined;
  if (apiKey === undefined ? options.feedUrl === undefined : !/^[!-~]+$/.test(apiKey)) {
    throw new SeamlineError('invalid_usage', 'Set CRYPTOCOMPARE_API_KEY to your key.');
  }
  const url = socketUrl(options.feedUrl ?? CRYPTOCOMPARE_URL);
  const { subs, idleTimeout: silenceMs = CRYPTOCOMPARE_SILENCE_MS } = options;
  const { cryptoCompareSource } = await import('../../ingest/feeds/cryptocompare.js');
  await run(options, (target) => cryptoCompareSource({ url, apiKey, subs, silenceMs }, target));
}

async function feedWebsocket(
  feedUrl: string,
  options: FeedOptions & { send?: string[]; header?: string[] },
): Promise<void> {
  const url = socketUrl(feedUrl);
  const { send: greeting = [], idleTimeout: silenceMs = WEBSOCKET_SILENCE_MS } = options;
  const headers = Object.fromEntries((options.header ?? []).map(headerOf));
  const { websocketSource } = await import('../../ingest/feeds/websocket.js');
  await run(options, (target) => websocketSource({ url, headers, greeting, silenceMs }, target));
}

async function run(options: FeedOptions, sourceFor: (target: FeedTarget) => FeedSource): Promise<void> {
  const { runFeed } = await import('../../ingest/feeds/feed.js');
  const target = { server: await connect(options), stream: options.stream, report: note };
  const stopping = stopSignal();
  await checkStream(target, stopping).catch((error) => {
    if (!stopping.aborted) throw error;
  });
  const counts = await runFeed(sourceFor(target), target, stopping);
  const { sent, repeats, refused, lost } = counts;
  await printResult(
    options,
    counts,
    () => `Sent ${counted(sent, 'record')}; ${repeats} repeated, ${refused} refused, ${lost} lost.`,
  );
  if (lost > 0) throw new SeamlineError('unavailable', `Seamline did not confirm ${counted(lost, 'record')} in time.`);
}

async function checkStream(target: FeedTarget & { server: Client }, signal: AbortSignal): Promise<void> {
  const { persistently } = await import('../../ingest/feeds/target.js');
  const streams = await persistently(target, signal, () => target.server.streams({ signal }));
  const usable = streams.filter(({ format }) => format === 'json').map(({ name }) => name);
  if (usable.includes(target.stream)) return;
  const fix = suggest(target.stream, usable);
  throw new SeamlineError('invalid_usage', `The server has no JSON stream ${JSON.stringify(target.stream)}. ${fix}`);
}

function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

function subscriptions(text: string, earlier: string[] = []): string[] {
  const subs = commaList(text, earlier);
  if (subs.length > 0 && subs.every((sub) => /^0(~[^~]+){3}$/.test(sub))) return [...new Set(subs)];
  throw new InvalidArgumentError('Write a subscription to trades as 0~MARKET~COIN~CURRENCY, as in 0~Coinbase~BTC~USD.');
}

// A URL or a header may hold a key, so these two messages do not repeat what was given.
function socketUrl(text: string): URL {
  const url = URL.parse(text);
  if (url && /^wss?:$/.test(url.protocol) && !text.includes('#')) return url;
  throw new SeamlineError('invalid_usage', "The feed's URL must begin with ws:// or wss://, and have no #fragment.");
}

function headerOf(line: string): [string, string] {
  const [, name, value] = /^([\w-]+):\s*([ -~]*)$/.exec(line) ?? [];
  if (name !== undefined && value !== undefined) return [name, value];
  throw new SeamlineError('invalid_usage', 'Write each --header as "Name: value", in ASCII.');
}
