import { beforeEach, describe, expect, it } from 'vitest';
import { Checker } from '../support/checker.js';

const model = { groupBy: ['prod'], measures: { total: 'count', paid: { sum: 'price' } } };
const row = (prod, total, paid) => ({ prod, total, paid });
const answer = (position, rows, [total, paid], more = {}) => ({
  position,
  rows,
  totals: { total, paid },
  complete: true,
  ...more,
});

const early = answer({ 0: 1 }, [row('a', 1, '0.1')], [1, '0.1']);
const full = answer({ 0: 6, '1.1': 1 }, [row('a', 2, '0.3'), row('b', 1, '-5')], [3, '-4.7']);
const short = answer(full.position, [row('a', 1, '0.1'), row('b', 1, '-5')], [2, '-4.9']);

let checker;
beforeEach(() => {
  checker = new Checker();
  checker.record('0', 5, { id: 2, prod: 'a', price: '0.2' });
  checker.record('0', 0, { id: 1, prod: 'a', price: '0.1' });
  checker.record('1.1', 0, { id: 3, prod: 'b', price: -5 });
  for (const id of [1, 2, 3]) checker.acknowledged(id);
});

function check(...answers) {
  for (const each of answers) checker.answer(model, each, 'one process');
  return checker.check();
}

describe('the checker', () => {
  it('passes exact answers', () => {
    expect(check(answer({}, [], [0, null]), early, full)).toBe(3);
    checker.checkSettled(full, [{ drift: 0 }, { drift: null }]);
  });

  it.each([
    ['a lost record', short],
    ['a lost record in an answer that is not complete', { ...short, complete: false }],
    ['a doubled record', answer(full.position, [row('a', 3, '0.5'), row('b', 1, '-5')], [4, '-4.5'])],
    ['a missing row', { ...full, rows: full.rows.slice(1) }],
    ['a repeated row', { ...full, rows: [...full.rows, full.rows[0]] }],
    ['a row from beyond the position', { ...early, rows: [...early.rows, row('b', 1, '-5')] }],
    ['wrong totals', { ...full, totals: short.totals }],
    ['a wrong batch share', { ...early, batch: { position: { 0: 1 } }, rows: [{ ...early.rows[0], batch: null }] }],
  ])('catches %s', (_, wrong) => {
    expect(() => check(wrong)).toThrow('wrong answer');
  });

  it('catches answers that step back', () => {
    expect(() => check(full, early)).toThrow('stepped back');
  });

  it('excuses a reported loss only in an answer that says so, or once it is acknowledged', () => {
    const loss = { partition: '0', from: 1, to: 6 };
    checker.lost(loss);
    expect(check({ ...short, complete: false })).toBe(1);
    expect(() => check(short)).toThrow('wrong answer');
    checker.observations.pop();
    checker.lossAcknowledged(loss);
    expect(check(short)).toBe(2);
  });

  it('follows websocket frames, and catches an update or a heartbeat that leaves a row behind', () => {
    const snapshot = { type: 'snapshot', ...early };
    const heartbeat = { type: 'heartbeat', position: full.position, complete: true };
    checker.frames(model, [snapshot, { type: 'update', ...full, removed: [] }, heartbeat]);
    expect(checker.check()).toBe(3);
    for (const wrong of [{ type: 'update', ...full, rows: full.rows.slice(1), removed: [] }, heartbeat]) {
      checker.observations = [];
      checker.frames(model, [snapshot, wrong]);
      expect(() => checker.check()).toThrow('wrong answer');
    }
  });

  it('counts a record in each of its sliding windows, and once in the totals', () => {
    checker.record('2', 0, { at: 15_000 });
    const sliding = {
      where: (record) => 'at' in record,
      window: { time: 'at', sizeMs: 20_000, slideMs: 10_000 },
      measures: { total: 'count' },
    };
    const rows = [0, 10_000].map((start) => ({ windowStart: new Date(start).toISOString(), total: 1 }));
    checker.answer(sliding, answer({ 2: 1 }, rows, [1]));
    expect(checker.check()).toBe(1);
    checker.answer(sliding, answer({ 2: 1 }, rows.slice(1), [1]));
    expect(() => checker.check()).toThrow('wrong answer');
  });

  it('catches an end that is short, incomplete or drifted, and writes that the log lost or doubled', () => {
    expect(() => checker.checkSettled(early)).toThrow('never counted');
    expect(() => checker.checkSettled({ ...full, complete: false })).toThrow('never complete');
    expect(() => checker.checkSettled(full, [{ drift: 1 }])).toThrow('drift');
    checker.acknowledged(4);
    expect(() => checker.checkSettled(full)).toThrow('lost write');
    checker.record('0', 3, { id: 1 });
    expect(() => checker.checkSettled(full)).toThrow('doubled write');
  });
});
