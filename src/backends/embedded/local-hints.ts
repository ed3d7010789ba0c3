import { Listeners } from '../../shared/async.js';
import type { Hints } from '../../shared/ports/stores.js';

export function createLocalHints(): Hints {
  const listeners = new Listeners<string>();
  return {
    send: (key) => queueMicrotask(() => listeners.emit(key)),
    listen: (listener) => listeners.add(listener),
  };
}
