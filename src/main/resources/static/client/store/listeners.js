/**
 * Callbacks that run apart from the store's own work, so that one that throws disturbs nothing else.
 *
 * @template Value
 */
export class Listeners {
  /** @type {Set<{ listener: (value: Value) => unknown }>} */
  #entries = new Set();

  /**
   * Returns a function that removes the listener.
   *
   * @param {(value: Value) => unknown} listener
   * @param {Value} [first] a value for this listener alone, to start with
   */
  add(listener, first) {
    if (typeof listener !== 'function') throw new TypeError('A listener is a function');
    const entry = { listener };
    this.#entries.add(entry);
    if (first !== undefined) this.#call(entry, first);
    return () => void this.#entries.delete(entry);
  }

  /** @param {Value} value */
  emit(value) {
    for (const entry of this.#entries) this.#call(entry, value);
  }

  /**
   * @param {{ listener: (value: Value) => unknown }} entry
   * @param {Value} value
   */
  #call(entry, value) {
    queueMicrotask(() => this.#entries.has(entry) && entry.listener(value));
  }
}
