import { describe, expect, it } from 'vitest';
import { loadSimulation, USUAL_SEEDS } from './load.js';

const { simulate, describeTrace, FAULT_NAMES } = await loadSimulation();

const first = Number(process.env.SIMULATION_FIRST_SEED ?? 1);
const count = Number(process.env.SIMULATION_SEEDS ?? USUAL_SEEDS);

/** Besides the faults themselves, what they are meant to bring about. */
const CONSEQUENCES = [
  ['slow call', 'refused call', 'write applied, then reported failed', 'write reported failed, then applied'],
  ['hint lost', 'job run twice', 'child result missing', 'flow vanished', 'flow stalled'],
  ['offset gap', 'empty chunk', 'fetch inside a batch', 'overlapping chunks', 'delta conflict', 'delta log capped'],
  ['loss to retention', 'loss to archive', 'loss acknowledged', 'partition halted', 'partition ended'],
  ['corrupt chunk read', 'chunks merged', 'published page collected', 'windows dropped by keep'],
  ['run published', 'run nothing_new', 'run failed', 'drift measured'],
  ['schedule', 'request', 'definitions', 'repair', 'size'].map((cause) => `run for ${cause}`),
  ['complete', 'building', 'repairing', 'store_unavailable', 'data_lost', 'halted'].map((state) => `${state} answer`),
  ['limit answer', 'answer after a write', 'query refused'],
].flat();

describe('the simulation', () => {
  it(`keeps the promise in ${count} seeds from ${first}`, { timeout: 120_000 + count * 2000 }, async () => {
    const happened = new Set();
    const failures = [];
    let answers = 0;
    for (let seed = first; seed < first + count; seed++) {
      const result = await simulate(seed);
      answers += result.answers;
      for (const kind of result.happened.keys()) happened.add(kind);
      if (count === 1) console.log(describeTrace(result.trace));
      if (result.failure === null) continue;
      const again = `SIMULATION_FIRST_SEED=${seed} SIMULATION_SEEDS=1 npm run test:simulation`;
      failures.push(seed);
      console.error(`Seed ${seed} fails: ${result.failure.stack}\nFor its trace: ${again}`);
    }
    expect(failures, 'the seeds that fail').toEqual([]);
    if (count > USUAL_SEEDS) console.log(`${answers} answers were checked.`);
    if (count < USUAL_SEEDS) return;
    const missing = [...FAULT_NAMES, ...CONSEQUENCES].filter((kind) => !happened.has(kind));
    expect(missing, 'what never happened').toEqual([]);
    expect(answers).toBeGreaterThan(count * 20);
  });

  it('plays a seed the same way twice', async () => {
    // The facts of a trace hold ids, which are random and decide nothing.
    const story = async (seed) => (await simulate(seed)).trace.map(([ms, actor, what]) => `${ms} ${actor} ${what}`);
    for (const seed of [1, 2, 3, 4, 5]) expect(await story(seed)).toEqual(await story(seed));
  });
});
