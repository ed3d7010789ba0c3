import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { createIntake } from '../../src/ingest/intake.js';
import { replay } from '../../src/ingest/replay/replay.js';
import { logTarget } from '../../src/ingest/replay/target.js';
import { SeamlineError } from '../../src/shared/errors.js';
import { fileOf, quietReporter, streamOf } from '../files/helpers.js';
import { openTestLog, recordsIn, timestampsIn } from '../files/log.js';
import { uniqueName } from '../support/backend.js';

let log;
beforeAll(async () => void (log = await openTestLog()));
afterAll(() => log.close());

const rows = (from, to) => Array.from({ length: to - from }, (_, row) => `r${from + row},1`);
const csv = (lines) => `name,n\n${lines.join('\n')}\n`;

/** A topic of its own. `around` stands between the replay and each commit. */
async function fresh() {
  const stream = await streamOf('format: csv, fields: {name: text, n: integer}', uniqueName());
  const values = async () => (await recordsIn(log, stream.topic)).map(({ value }) => value);
  const send = async (contents, { around = (commit) => commit(), name = undefined, ...options } = {}) => {
    const target = logTarget(log, stream);
    const wrapped = { ...target, commit: (...args) => around(() => target.commit(...args)) };
    return (await replay(fileOf(contents, name), wrapped, { ...options, map: new Map() }, quietReporter().reporter))
      .sent;
  };
  /** Dies with the first 10 rows committed. */
  const interrupt = (contents, options = {}) => {
    const around = (commit) => commit().then(() => Promise.reject(new Error('killed')));
    return expect(send(contents, { ...options, rate: 10, around })).rejects.toThrow('killed');
  };
  const holds = async (lines) => expect((await values()).toSorted()).toEqual(lines.toSorted());
  return { stream, send, interrupt, values, holds };
}

describe.concurrent('a replay', () => {
  it('counts identical rows, and a file once under any name, until asked again', async () => {
    const { send, holds } = await fresh();
    const lines = ['same,1', 'same,1', 'same,1'];
    expect(await send(csv(lines))).toBe(3);
    expect(await send(csv(lines))).toBe(0);
    expect(await send(gzipSync(`Exported later\n\n${csv(lines)}`))).toBe(0);
    expect(await send(csv(lines), { again: true })).toBe(3);
    expect(await send(csv(lines))).toBe(0);
    await holds([...lines, ...lines]);
  });

  it('sends only the new rows of a grown file, whose last line had no end', async () => {
    const { send, holds } = await fresh();
    expect(await send(csv(rows(0, 5)).trimEnd(), { shuffle: true })).toBe(5);
    expect(await send(csv(rows(0, 8)))).toBe(3);
    expect(await send(csv(rows(0, 5)))).toBe(0);
    await expect(send(csv(rows(0, 7)))).rejects.toThrow(/changed or removed/);
    await holds(rows(0, 8));
  });

  it('sends only the new elements of a grown JSON array', async () => {
    const { send, holds } = await fresh();
    const array = (count) => JSON.stringify(Array.from({ length: count }, (_, row) => ({ name: `r${row}`, n: 1 })));
    expect([await send(array(2)), await send(array(5))]).toEqual([2, 3]);
    await holds(rows(0, 5));
  });

  it.each([
    [false, false],
    [true, false],
    [false, true],
    [true, true],
  ])('finishes what was killed (shuffled: %s), and the rows added since (shuffled: %s)', async (first, second) => {
    const { send, interrupt, holds } = await fresh();
    await interrupt(csv(rows(0, 40)), { shuffle: first });
    await interrupt(csv(rows(0, 50)), { shuffle: second });
    expect(await send(csv(rows(0, 60)), { shuffle: second })).toBe(40);
    await holds(rows(0, 60));
  });

  it('finishes a killed --again, and does not begin a third count', async () => {
    const { send, interrupt, holds } = await fresh();
    await send(csv(rows(0, 30)));
    await interrupt(csv(rows(0, 30)), { again: true });
    expect(await send(csv(rows(0, 30)), { again: true })).toBe(20);
    await holds([...rows(0, 30), ...rows(0, 30)]);
  });

  it('sends another file at the same path, even one with the same first row', async () => {
    const { send, holds } = await fresh();
    const files = [rows(0, 5), rows(5, 10), ['r0,1', ...rows(10, 15)]];
    for (const lines of files) expect(await send(csv(lines), { name: 'export.csv' })).toBe(lines.length);
    for (const lines of files) expect(await send(csv(lines), { name: 'export.csv' })).toBe(0);
    await holds(files.flat());
  });

  it('stops at a file whose sent rows were edited', async () => {
    const { send, holds } = await fresh();
    await send(csv(rows(0, 9)).trimEnd());
    for (const edited of [rows(0, 9).with(4, 'r4,2'), rows(0, 9).toSpliced(1, 1), rows(0, 9).with(8, 'r8,15')]) {
      await expect(send(csv(edited))).rejects.toThrow(/--again/);
    }
    await holds(rows(0, 9));
  });

  it('does not repeat a slice whose answer was lost', async () => {
    const { send, holds } = await fresh();
    let answers = 0;
    const around = async (commit) => {
      await commit();
      if (answers++ < 2) throw new SeamlineError('unavailable', 'The connection broke.');
    };
    expect(await send(csv(rows(0, 5)), { around })).toBe(5);
    expect(await send(csv(rows(0, 5)), { around, again: true })).toBe(5);
    await holds([...rows(0, 5), ...rows(0, 5)]);
  });

  it('shares the work with another replay of the same file', async () => {
    const { send, holds } = await fresh();
    await Promise.all([false, true].map((shuffle) => send(csv(rows(0, 20)), { rate: 10, shuffle })));
    await holds(rows(0, 20));
  });

  it.each(['csv', 'json'])('keys %s records as a POST does', async (format) => {
    for (const key of ['[a]', '[a, b]', '[a, n]']) {
      const stream = await streamOf(
        `format: ${format}, key: ${key}, fields: {a: text, b: text, n: decimal}`,
        uniqueName(),
      );
      const file = fileOf('a,b,n\nx,y,1.50\n"x,1",é,2\n"say ""x""",,3\n,y,4');
      await replay(file, logTarget(log, stream), { map: new Map() }, quietReporter().reporter);
      const replayed = await recordsIn(log, stream.topic);
      await createIntake(log).post(stream, Buffer.from(replayed.map(({ value }) => value).join('\n')), {});
      const both = await recordsIn(log, stream.topic);
      expect([both.length, new Set(both.map(({ key, value }) => `${key} ${value}`)).size]).toEqual([8, 4]);
    }
  });

  it('shuffles, and sends its rate in bursts a second apart', async () => {
    const { stream, send, values, holds } = await fresh();
    await send(csv(rows(0, 250)), { rate: 100, shuffle: true });
    await holds(rows(0, 250));
    expect((await values()).filter((value, at, all) => all[at + 1] > value).length).toBeLessThan(175);
    const times = await timestampsIn(log, stream.topic);
    const bursts = [...new Set(times)].toSorted();
    expect(bursts.map((burst) => times.filter((time) => time === burst).length)).toEqual([100, 100, 50]);
    expect(bursts[2] - bursts[0]).toBeGreaterThan(1500);
  });
});
