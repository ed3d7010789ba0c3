import { useLayoutEffect, useState } from 'preact/hooks';

/** One value that the whole page shares. */
export class Store<T> {
  readonly #listeners = new Set<(value: T) => void>();
  #value: T;

  constructor(value: T) {
    this.#value = value;
  }

  get value(): T {
    return this.#value;
  }

  set(value: T): void {
    this.#value = value;
    for (const listener of this.#listeners) listener(value);
  }

  /** Gives a function that stops listening. */
  listen(listener: (value: T) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

export function useStore<T>(store: Store<T>): T {
  const [, show] = useState(store.value);
  useLayoutEffect(() => {
    show(store.value);
    return store.listen(show);
  }, [store]);
  return store.value;
}

/** A stored setting. A browser may refuse storage, and the setting then lasts as long as the page. */
export function remembered(storage: 'localStorage' | 'sessionStorage', key: string): Store<string | null> {
  try {
    const store = new Store(window[storage].getItem(key));
    store.listen((value) => (value === null ? window[storage].removeItem(key) : window[storage].setItem(key, value)));
    return store;
  } catch {
    return new Store<string | null>(null);
  }
}
