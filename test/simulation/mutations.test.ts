// Puts each plausible mistake into the real source, and expects one of the seeds that otherwise pass to expose it.
import { describe, expect, it } from 'vitest';
import { loadSimulation, USUAL_SEEDS } from './load.js';

const CURSOR = 'src/shared/records/record-cursor.ts';
const WRITER = 'src/speed/partition-writer.ts';

const MISTAKES = {
  'a lost record': {
    caughtAs: 'wrong answer',
    edits: [[CURSOR, 'this.offset >= this.wanted', 'this.offset >= this.wanted && this.offset !== 7']],
  },
  'a doubled record': {
    caughtAs: 'wrong answer',
    edits: [[CURSOR, 'this.wanted = chunk.from;', 'this.wanted = chunk.from - 1;']],
  },
  'a delta appended before its chunk is archived': {
    caughtAs: 'counted before archived',
    edits: [
      [WRITER, 'ports.archive.put(at, chunk)', 'null'],
      [WRITER, 'head = chunk.to;', 'await ports.archive.put(at, chunk); head = chunk.to;'],
    ],
  },
  'a chain that is not checked': {
    caughtAs: 'wrong answer',
    edits: [['src/serving/views/running-totals.ts', 'from === offset', 'true']],
  },
  'an overlap that is not skipped': {
    caughtAs: 'wrong answer',
    edits: [['src/shared/archive/read.ts', 'yield { from: position,', 'yield { from: chunk.from,']],
  },
  'an unconditional publish': {
    caughtAs: 'the cut went back',
    edits: [['src/batch/publish.ts', 'document.replace(plan.baseVersion, next)', 'document.update(() => next)']],
  },
  'an idle writer that never looks at its head': {
    caughtAs: 'never catches up',
    edits: [[WRITER, 'await this.headsAreStill(heads)', 'true']],
  },
  'a topic id that is not compared': {
    caughtAs: 'wrong answer',
    edits: [['src/shared/archive/compare-log.ts', 'topicId !== archivedFrom', 'false']],
  },
  'counted records that vanish unreported': {
    caughtAs: 'unavailable',
    edits: [['src/serving/views/follower.ts', 'goal < counted', 'false']],
  },
};

describe('the simulation and its checker', () => {
  it.each(Object.entries(MISTAKES))('catch %s', { timeout: 600_000 }, async (_, { caughtAs, edits }) => {
    const { simulate } = await loadSimulation(edits);
    const caught = [];
    for (let seed = 1; seed <= USUAL_SEEDS && !caught.includes(caughtAs); seed++) {
      const { failure } = await simulate(seed);
      if (failure) caught.push(failure.kind ?? failure.code);
    }
    expect(caught).toContain(caughtAs);
  });

  it('refuse a mutation whose text is gone', async () => {
    await expect(loadSimulation([[CURSOR, 'no such text', '']])).rejects.toThrow('no longer applies');
  });
});
