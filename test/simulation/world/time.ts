import { createClock } from '@sinonjs/fake-timers';

const real = { setTimeout, clearTimeout, setImmediate, Date };
const START = Date.UTC(2026, 0, 1);

/** What owns timers. A killed one never runs again, and a paused one runs late. */
export class Actor {
  alive = true;
  pausedUntil = 0;

  constructor(name) {
    this.name = name;
  }

  get running() {
    return this.alive && this.pausedUntil <= Date.now();
  }
}

/**
 * Fake time, shared by several actors in one thread. Actors wake one another only through `later`, so all that runs
 * between two timers belongs to the first one's owner, and so does any timer that it sets.
 */
export class Time {
  outside = new Actor('outside');
  current = this.outside;
  clock = createClock(START);

  get elapsedMs() {
    return this.clock.now - START;
  }

  later(actor, ms, work) {
    const timer = {};
    const fire = () => {
      if (!actor.alive) return;
      if (!actor.running) return void (timer.id = this.clock.setTimeout(fire, actor.pausedUntil - this.clock.now));
      this.current = actor;
      work();
    };
    timer.id = this.clock.setTimeout(fire, Math.max(0, ms));
    return timer;
  }

  /** Runs `work` as `actor`, and gives its outcome to whoever called. Never settles if either is killed first. */
  as(actor, work, ms = 0) {
    const caller = this.current;
    return new Promise((resolve, reject) => {
      this.later(actor, ms, async () => {
        try {
          const value = await work();
          this.later(caller, 0, () => resolve(value));
        } catch (error) {
          this.later(caller, 0, () => reject(error));
        }
      });
    });
  }

  /** Runs `story` to its end under this clock, one timer at a time. */
  async run(story) {
    Object.assign(globalThis, {
      setTimeout: (work, ms = 0) => this.later(this.current, ms, work),
      clearTimeout: (timer) => timer && this.clock.clearTimeout(timer.id),
      setImmediate: (work) => this.later(this.current, 0, work),
      Date: this.clock.Date,
    });
    let outcome;
    const fail = (error) => (outcome ??= () => Promise.reject(error));
    this.fail = fail;
    process.on('unhandledRejection', fail);
    try {
      story().then((value) => (outcome ??= () => value), fail);
      await new Promise((resolve) => {
        const step = () => {
          if (outcome) return resolve();
          try {
            this.clock.next();
          } catch (error) {
            fail(error);
          }
          real.setImmediate(step);
        };
        real.setImmediate(step);
      });
    } finally {
      process.off('unhandledRejection', fail);
      Object.assign(globalThis, real);
    }
    return outcome();
  }
}
