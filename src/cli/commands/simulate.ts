import type { Command } from 'commander';
import { connect } from '../connect.js';
import { type ClientOptions, positiveNumber, wholeNumber, withClientOptions } from '../options.js';
import { counted, note, print, printResult } from '../output/print.js';
import { stopSignal } from '../signals.js';

interface SimulateOptions extends ClientOptions {
  rate?: number;
  count?: number;
  seed?: number;
  dryRun?: boolean;
}

export function register(program: Command): void {
  withClientOptions(program.command('simulate'))
    .description('send made-up records to one of the shipped streams')
    .argument('<stream>', 'sales, trades, readings or posts')
    .option('--rate <number>', 'records a second (default: 10 to 20, or flat out with --count)', positiveNumber)
    .option('--count <number>', 'stop after this many', wholeNumber(1))
    .option('--seed <number>', 'make the same random choices each time', wholeNumber(0, 2 ** 32 - 1))
    .option('--dry-run', 'print the records instead of sending them')
    .action(simulate);
}

async function simulate(stream: string, options: SimulateOptions): Promise<void> {
  const { simulatorOf, traffic } = await import('../../ingest/simulate/index.js');
  const simulator = simulatorOf(stream, options.seed);
  const { count = Infinity, rate = count === Infinity ? simulator.rate : Infinity } = options;
  const batches = traffic(simulator, { rate, count, signal: stopSignal() });
  if (options.dryRun) {
    for await (const records of batches) await print(records);
    return;
  }

  const client = await connect(options);
  let sent = 0;
  for await (const records of batches) {
    const { accepted } = await client.post(stream, records.join('\n'));
    if (sent === 0 && count === Infinity)
      note(`Sending ${counted(rate, 'record')} a second to ${stream}. Stop with Ctrl-C.`);
    sent += accepted;
  }
  await printResult(options, { stream, sent }, () => `Sent ${counted(sent, 'record')} to ${stream}.`);
}
