// npm run bench -- [MEASURE…] [--rounds N] [--scale FRACTION] [--peers spark,flink,streams]
import { cpus, totalmem } from 'node:os';
import { backlog, memory } from './measures/backlog.js';
import { idle } from './measures/idle.js';
import { largeViews } from './measures/large-views.js';
import { latency } from './measures/latency.js';
import { replay } from './measures/replay.js';
import { incremental, recompute, trickle } from './measures/runs.js';
import { requests, subscribers } from './measures/serving.js';
import { stages } from './measures/stages.js';
import { variants, workers } from './measures/variants.js';
import { log } from './rig/cluster.js';
import { machineTicks } from './rig/processes.js';
import { chosen } from './rig/report.js';

// Those that leave Cassandra much to compact come last.
const MEASURES = new Map(
  Object.entries({
    idle,
    requests,
    subscribers,
    latency,
    replay,
    backlog,
    recompute,
    incremental,
    largeViews,
    stages,
    workers,
    variants,
    trickle,
    memory,
  }),
);

const unknown = chosen.find((name) => !MEASURES.has(name));
if (unknown !== undefined) {
  console.error(`There is no measure named ${unknown}. Use any of: ${[...MEASURES.keys()].join(', ')}.`);
  process.exit(2);
}

console.log(
  `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}\n`,
);
console.log('| Measure | Seamline | Beside | Ratio |\n|---|---|---|---|');
for (const [name, measure] of MEASURES) {
  if (chosen.length > 0 && !chosen.includes(name)) continue;
  console.error(name);
  const before = machineTicks();
  // An hour's other measures are worth having though one fails.
  await measure().catch((error: unknown) => {
    console.error(error);
    process.exitCode = 1;
  });
  const after = machineTicks();
  const stolen = (after.stolen - before.stolen) / (after.all - before.all);
  console.error(`  the host took ${Math.round(100 * stolen)}% of the CPU meanwhile`);
}
await log.close();
