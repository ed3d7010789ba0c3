// What may befall a simulation. Each gives something falsy if it found nothing to act on.
import { STREAM } from './definitions.js';

/** Without topic ids: longer than a writer trusts its last look at the log. */
const RECREATED_TOPIC_QUIET_MS = 10_000;

/** Publishing comes up most, since all of a run hangs on that one write. */
const AMBUSHED_WRITES =
  'chunk merge delta head trim page collect partitions runs generation generation generation'.split(' ');

const pickPartition = ({ world, witness }) => world.dice.pick([...witness.sources.keys()]);

const outage =
  (store) =>
  ({ world }) =>
    (world.wire.downUntil[store] = Date.now() + world.dice.between(200, 5000));

function kill({ world, fleet }, actor) {
  fleet.kill(actor);
  fleet.start(actor.roles, world.dice.between(0, 3000));
  return actor.name;
}

function pause({ world }, actor) {
  if (actor === undefined) return false;
  actor.pausedUntil = Date.now() + world.dice.between(500, 12_000);
  world.log.missHeartbeats(actor);
  return `${actor.name} for ${actor.pausedUntil - Date.now()} ms`;
}

const ambush = (blow) => (simulation, name) => {
  const { world, fleet } = simulation;
  const strike = (actor) => fleet.processes.includes(actor) && simulation.report(name, blow(simulation, actor));
  world.wire.ambush = { kind: world.dice.pick(AMBUSHED_WRITES), strike };
  if (world.dice.chance(0.5)) fleet.operate((operations) => operations.recompute({ full: false, wait: false }));
  return false;
};

function pickChunk(simulation) {
  const partition = pickPartition(simulation);
  const chunk = simulation.world.dice.pick(simulation.world.archive.chunks(partition));
  if (chunk) simulation.witness.archiveDamaged = true;
  return { partition, chunk };
}

function restoreBackup({ world, witness, backups }, parts) {
  const backup = world.dice.pick(backups);
  if (backup === undefined) return false;
  // If every process forgets a partition too, its id may go to another topic's, which is not promised against.
  const forgetsAnId = backup.partitionCount < witness.sources.size;
  if (parts === 'all' && forgetsAnId && world.faults.has('topic recreated')) return false;
  witness.archiveDamaged = true;
  world.archive.partitions = new Map(backup.archive);
  if (parts === 'archive') return true;
  Object.assign(world.stores, { registers: new Map(backup.registers), pages: new Map(backup.pages) });
  witness.cut = {};
  return true;
}

function damagePage({ world, witness }, damage) {
  const { pages } = world.stores;
  const id = world.dice.pick(witness.listedPages().filter((listed) => pages.has(listed)));
  return id && damage(pages, id);
}

export const FAULTS = {
  'process killed': (simulation) => kill(simulation, simulation.world.dice.pick(simulation.fleet.processes)),
  'process killed at a write': ambush(kill),
  'process paused': (simulation) => pause(simulation, simulation.world.dice.pick(simulation.fleet.running())),
  'process paused at a write': ambush(pause),

  'process stopped'({ world, fleet, witness }) {
    const actor = world.dice.pick(fleet.running());
    if (actor === undefined) return false;
    const { layers } = actor;
    actor.layers = null;
    fleet.processes = fleet.processes.filter((each) => each !== actor);
    fleet.start(actor.roles, world.dice.between(0, 1000));
    world.time.later(actor, 0, async () => {
      const late = setTimeout(() => witness.broken('never stopped', actor.name), 30_000);
      await layers.stop();
      clearTimeout(late);
      fleet.kill(actor);
    });
    return actor.name;
  },

  'Kafka down': outage('Kafka'),
  'Cassandra down': outage('Cassandra'),
  'Redis down': outage('Redis'),

  async 'Redis flushed'({ world, witness }) {
    for (const partition of witness.sources.keys()) await world.deltas.rollBack({ stream: STREAM, partition }, 0);
    world.jobs.vanished.emit();
    return witness.sources.size > 0;
  },

  async 'Redis rolled back'({ world, witness }) {
    const share = world.dice.next();
    for (const partition of witness.sources.keys()) await world.deltas.rollBack({ stream: STREAM, partition }, share);
    return witness.sources.size > 0;
  },

  'definitions changed'({ world, fleet }) {
    const definitions = (fleet.definitions = world.dice.pick(fleet.editions));
    return fleet.operate((_, actor) => actor.layers.submit(definitions)) && `to ${fleet.editions.indexOf(definitions)}`;
  },

  'partition added'({ world }) {
    if (world.log.partitions.length >= 4) return false;
    world.log.addPartitions(1);
    return true;
  },

  retention({ world }) {
    const partition = world.dice.pick(world.log.partitions);
    if (partition.start === partition.end) return false;
    partition.start = world.dice.pick([partition.end, world.dice.between(partition.start + 1, partition.end)]);
    return `of ${world.log.partitions.indexOf(partition)} to ${partition.start}`;
  },

  'topic recreated'(simulation) {
    const { log, archive, faults, dice } = simulation.world;
    if (faults.has('no topic ids')) {
      // Only records tell one topic from another, so every partition must have archived some, and none is unused after.
      const hasRecords = (_, index) => archive.chunks(`${index}`).some(({ batches }) => batches.length > 0);
      if (simulation.recreatedAt !== null || !log.partitions.every(hasRecords)) return false;
      simulation.quietUntil = Date.now() + RECREATED_TOPIC_QUIET_MS;
      simulation.stormUntil = simulation.quietUntil + 4000;
    }
    log.create(dice.between(1, 3));
    simulation.recreatedAt = Date.now();
    return `with ${log.partitions.length} partitions`;
  },

  'chunk corrupted'(simulation) {
    const { partition, chunk } = pickChunk(simulation);
    if (chunk) simulation.world.archive.put(partition, { ...chunk, corrupt: true });
    return chunk && partition;
  },

  'chunk deleted'(simulation) {
    const { partition, chunk } = pickChunk(simulation);
    if (chunk) simulation.world.archive.remove(partition, chunk);
    return chunk && partition;
  },

  'archive restored': (simulation) => restoreBackup(simulation, 'archive'),
  'Cassandra restored': (simulation) => restoreBackup(simulation, 'all'),

  'page corrupted': (simulation) =>
    damagePage(simulation, (pages, id) => !!pages.set(id, Buffer.from(pages.get(id)).fill('!', 9, 10))),
  'page deleted': (simulation) => damagePage(simulation, (pages, id) => pages.delete(id)),
};

/** Conditions that hold for a whole simulation. */
const CONDITIONS = ['split group', 'small delta log', 'failing calls', 'slow calls', 'vast gaps', 'no topic ids'];
/** After any of these there may be no records left by which to tell a recreated topic from the old one. */
const ERASING = ['retention', 'chunk corrupted', 'chunk deleted', 'archive restored', 'Cassandra restored'];

/** A few kinds for each seed, so that each comes often and meets every other in some seed. */
export function chooseFaults(dice) {
  const chosen = new Set([
    ...Object.keys(FAULTS).filter((name) => dice.chance(name === 'topic recreated' ? 0.2 : 0.3)),
    ...CONDITIONS.filter(() => dice.chance(0.45)),
  ]);
  if (chosen.has('topic recreated') && chosen.has('no topic ids')) for (const name of ERASING) chosen.delete(name);
  return chosen;
}
