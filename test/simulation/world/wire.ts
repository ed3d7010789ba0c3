import { SeamlineError } from '../../../src/shared/errors.js';

export const unavailable = (store) => new SeamlineError('unavailable', `${store} cannot be reached.`);

/** Carries calls from processes to the stores, and is where they are delayed and fail. */
export class Wire {
  /** How likely a call is to be slow, and to fail. */
  slowness = 0;
  failure = 0;
  downUntil = { Kafka: 0, Cassandra: 0, Redis: 0 };

  /** Waits for a kind of write: `{kind, strike(actor)}`. A process is mostly idle, so a random moment finds little. */
  ambush = null;

  constructor({ time, dice, note }) {
    Object.assign(this, { time, dice, note });
  }

  isDown(store) {
    return this.downUntil[store] > Date.now();
  }

  delay() {
    const { dice } = this;
    if (!dice.chance(this.slowness)) return dice.between(0, 4);
    this.note('slow call');
    return dice.between(20, dice.chance(0.2) ? 3000 : 300);
  }

  read(store, work) {
    return this.call(store, work, this.dice.chance(this.failure) ? 'refused call' : null);
  }

  async write(store, kind, work) {
    if (this.ambush?.kind === kind) {
      const { time, ambush } = this;
      this.ambush = null;
      ambush.strike(time.current);
      // The write leaves either just before the blow or, if the process lives, long after it was meant to.
      if (this.dice.chance(0.5)) await new Promise((resolve) => time.later(time.current, 0, resolve));
    }
    const faults = ['refused call', 'write applied, then reported failed', 'write reported failed, then applied'];
    return this.call(store, work, this.dice.chance(this.failure * 2) ? this.dice.pick(faults) : null);
  }

  call(store, work, fault) {
    const { time } = this;
    const caller = time.current;
    return new Promise((resolve, reject) => {
      const reply = (settle, value) => time.later(caller, this.delay(), () => settle(value));
      time.later(time.outside, this.delay(), async () => {
        if (this.isDown(store)) return reply(reject, unavailable(store));
        try {
          if (fault === null) return reply(resolve, await work());
          this.note(fault);
          if (fault === 'write applied, then reported failed') await work();
          if (fault === 'write reported failed, then applied')
            time.later(time.outside, this.dice.between(1, 3000), work);
          reply(reject, unavailable(store));
        } catch (error) {
          reply(reject, error);
        }
      });
    });
  }
}
