import { parseArgs } from 'node:util';
import { sale, trade, type Workload } from './workloads.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '3' },
    scale: { type: 'string', default: '1' },
    peers: { type: 'string', default: 'spark,flink,streams' },
  },
});

export const chosen = positionals;
export const PEERS = values.peers.split(',').filter(Boolean);
export const scaled = (records: number): number => Math.round(records * Number(values.scale));
export const SALES: Workload = { stream: 'sales', line: sale, records: scaled(5_000_000) };
export const TRADES: Workload = { stream: 'trades', line: trade, records: scaled(3_000_000) };

export function quantile(samples: readonly number[], at: number): number {
  return samples.toSorted((left, right) => left - right)[Math.floor(at * (samples.length - 1) + 0.5)] ?? NaN;
}

type Figures = Record<string, number>;

/** Runs the contenders in turn, round after round, and gives the median of each figure. */
export async function alternate<T extends Record<string, () => Promise<Figures>>>(
  contenders: T,
): Promise<{ [Name in keyof T]: Awaited<ReturnType<T[Name]>> }> {
  const samples: Record<string, Figures[]> = {};
  for (let round = 0; round < Number(values.rounds); round++) {
    for (const [name, contender] of Object.entries(contenders)) {
      const figures = await contender();
      (samples[name] ??= []).push(figures);
      console.error(
        `  ${name}: ${Object.entries(figures)
          .map(([key, value]) => `${key} ${shown(value)}`)
          .join(', ')}`,
      );
    }
  }
  const medians = (all: Figures[]): Figures =>
    Object.fromEntries(
      Object.keys(all[0]!).map((key) => [
        key,
        quantile(
          all.map((figures) => figures[key]!),
          0.5,
        ),
      ]),
    );
  return Object.fromEntries(Object.entries(samples).map(([name, all]) => [name, medians(all)])) as never;
}

export function shown(value: number): string {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
}

/** Prints a row of the result's table. */
export function report(
  measure: string,
  unit: string,
  own: number,
  beside?: readonly [name: string, value: number],
): void {
  const other = beside ? `${beside[0]}: ${shown(beside[1])} | ${(own / beside[1]).toFixed(2)}×` : ' | ';
  console.log(`| ${measure} | ${shown(own)} ${unit} | ${other} |`);
}

export function checkSame(name: string, totals: readonly string[], expected: readonly string[]): void {
  if (expected.length > 0 && totals.toSorted().join() === expected.toSorted().join()) return;
  throw new Error(`${name} gives other totals than Seamline: ${totals.length} groups against ${expected.length}`);
}
