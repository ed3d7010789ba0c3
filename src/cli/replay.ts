import { withSource, type Source } from '../ingest/file/source.js';
import type { ReadOptions } from '../ingest/file/options.js';
import type { ColumnMap } from '../ingest/records/mapping.js';
import { dryRun } from '../ingest/replay/dry-run.js';
import { replay, type Replayed } from '../ingest/replay/replay.js';
import { counted, Reporter } from '../ingest/replay/reporter.js';
import type { SendOptions } from '../ingest/replay/send.js';
import { logTarget, serverTarget, type Target } from '../ingest/replay/target.js';
import type { StreamDefinition } from '../shared/definitions.js';
import { SeamlineError } from '../shared/errors.js';
import type { Logger } from '../shared/services.js';
import { suggest } from '../shared/suggest.js';
import { connectionOf, type ClientOptions, type ConfigOptions } from './options.js';

export interface ReplayFlags extends ClientOptions, ConfigOptions, ReadOptions, SendOptions {
  stream?: string;
  map?: ColumnMap;
  skipBad?: boolean;
  dryRun?: boolean;
}

/** A replay reports its own failures, and has no use for the driver's log. */
const SILENT: Logger = { debug() {}, info() {}, warn() {}, error() {} };

export async function runReplay(file: string, flags: ReplayFlags): Promise<void> {
  const reporter = new Reporter(process.stderr);
  const options = { ...flags, map: flags.map ?? new Map<string, string>() };
  try {
    if (flags.dryRun) {
      const print = (lines: Buffer): Promise<void> => new Promise((done) => process.stdout.write(lines, () => done()));
      return await withSource(file, async (source) =>
        dryRun(source, await streamForDryRun(source, flags, reporter), options, { reporter, print }),
      );
    }
    const replayed = await withTarget(flags, (target) => replay(file, target, options, reporter));
    reporter.clear();
    process.stdout.write(`${flags.json ? JSON.stringify(replayed) : summaryOf(replayed)}\n`);
  } finally {
    reporter.clear();
  }
}

async function withTarget<T>(flags: ReplayFlags, work: (target: Target) => Promise<T>): Promise<T> {
  const { stream: name } = flags;
  if (name === undefined) throw new SeamlineError('invalid_usage', 'Name the stream to send to with --stream.');
  const cluster = flags.url ? null : (await import('../backends/cluster/settings.js')).clusterSettings(process.env);
  if (cluster === null) return work(await targetOnServer(name, flags));
  const [stream, { openKafkaLog }] = await Promise.all([
    configuredStream(name, flags),
    import('../backends/cluster/kafka/index.js'),
  ]);
  const log = await openKafkaLog(cluster, SILENT);
  try {
    return await work(logTarget(log, stream));
  } finally {
    await log.close();
  }
}

async function targetOnServer(name: string, flags: ReplayFlags): Promise<Target> {
  const { Connection } = await import('../client/connection.js');
  const { url, token } = connectionOf(flags);
  return serverTarget(new Connection(url, token), name);
}

async function configuredStream(name: string, flags: ReplayFlags): Promise<StreamDefinition> {
  const { file, definitions } = await (await import('../shared/config/load.js')).loadConfig(flags.config);
  const stream = definitions.streams.find((candidate) => candidate.name === name);
  if (stream) return stream;
  const choices = definitions.streams.map((candidate) => candidate.name);
  throw new SeamlineError('invalid_usage', `${file} has no stream ${JSON.stringify(name)}. ${suggest(name, choices)}`);
}

/** With no stream named, or with `init`'s stream and no configuration yet, it is the one that `init` would write. */
async function streamForDryRun(source: Source, flags: ReplayFlags, reporter: Reporter): Promise<StreamDefinition> {
  const { stream: name, url, config } = flags;
  if (name !== undefined && url && config === undefined) return (await targetOnServer(name, flags)).stream;
  if (name === undefined && config !== undefined) {
    throw new SeamlineError('invalid_usage', `Name one of the streams in ${config} with --stream.`);
  }
  if (name !== undefined && (name !== 'events' || (await hasOwnConfig(config)))) return configuredStream(name, flags);
  reporter.note('These are the records of the stream that `seamline init` infers from the file.');
  const { inferConfig } = await import('../ingest/init/init.js');
  return (await inferConfig(source, flags, '', reporter)).stream;
}

async function hasOwnConfig(config: string | undefined): Promise<boolean> {
  const { loadConfig, SHIPPED_CONFIG } = await import('../shared/config/load.js');
  return (await loadConfig(config)).file !== SHIPPED_CONFIG;
}

function summaryOf({ stream, rows, sent, bad, badRowsFile }: Replayed): string {
  const earlier = rows - bad - sent;
  const outcome =
    sent === 0 && earlier > 0
      ? `Nothing to send: this file was already sent to ${stream}. Give --again to count it again.`
      : `Sent ${counted(sent, 'record')} to ${stream}${earlier > 0 ? `; ${earlier} more had been sent already` : ''}.`;
  return bad === 0 ? outcome : `${outcome} Skipped ${counted(bad, 'bad row')}, saved in ${badRowsFile}.`;
}
