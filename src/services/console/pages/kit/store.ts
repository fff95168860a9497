import { useLayoutEffect, useState } from "preact/hooks";

/** A value that any component can follow. */
export class Store<Value> {
  readonly #listeners = new Set<() => void>();

  constructor(public value: Value) {}

  set(value: Value): void {
    this.value = value;
    for (const listener of this.#listeners) listener();
  }

  subscribe(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }
}

/** Draws the component again only when the part that it picked has changed. */
export function usePart<Value, Part>(store: Store<Value>, pick: (value: Value) => Part): Part {
  const [, setSeen] = useState(() => pick(store.value));
  useLayoutEffect(() => {
    const update = (): void => setSeen(() => pick(store.value));
    update();
    return store.subscribe(update);
  }, [store]);
  return pick(store.value);
}

export const useStore = <Value>(store: Store<Value>): Value => usePart(store, (value) => value);
