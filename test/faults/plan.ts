import { randomInt } from 'node:crypto';

function numberIn(name, fallback) {
  const value = Number(process.env[name] || fallback);
  if (!(value >= 0)) throw new Error(`${name} must be a number, not ${JSON.stringify(process.env[name])}.`);
  return value;
}

/** docs/fault-testing.md describes these. */
export const plan = {
  seed: numberIn('FAULTS_SEED', randomInt(1e9)),
  minutes: numberIn('FAULTS_MINUTES', 0),
  count: numberIn('FAULTS_COUNT', 0),
  nodes: numberIn('FAULTS_NODES', 1),
  names: process.env.FAULTS?.split(',') ?? null,
};

/** Each use has its own sequence, so that timing elsewhere cannot change its choices. */
export function randomFor(use) {
  let state = [...use].reduce((hash, letter) => Math.imul(hash ^ letter.charCodeAt(0), 16_777_619), plan.seed);
  const below = (limit) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
  const shuffled = (items) => {
    const left = [...items];
    return items.map(() => left.splice(below(left.length), 1)[0]);
  };
  return { below, pick: (items) => items[below(items.length)], shuffled };
}

/** Deals shuffled rounds of the chosen faults. It ends after one, unless a duration or a count asks for more. */
export function* faultsToRun(faults) {
  const open = plan.minutes > 0 || plan.count > 0;
  const possible = Object.keys(faults).filter((name) => (faults[name].nodes ?? 1) <= plan.nodes);
  const brief = possible.filter((name) => (plan.nodes === 1 ? faults[name].brief : faults[name].nodes));
  const names = plan.names?.[0] === 'all' ? possible : (plan.names ?? (open ? possible : brief));
  const unknown = names.filter((name) => !possible.includes(name));
  if (unknown.length > 0) throw new Error(`FAULTS names ${unknown.join(', ')}. Choose from ${possible.join(', ')}.`);

  const random = randomFor('faults');
  const endsAt = Date.now() + plan.minutes * 60_000;
  let dealt = 0;
  do {
    for (const name of random.shuffled(names)) {
      yield name;
      if (open && ++dealt >= plan.count && Date.now() >= endsAt) return;
    }
  } while (open);
}
