// Dates edits by the service's clock, whatever the device's says.
import { latest } from './versions.js';

/** A device's clock that departs this far from the monotonic one has been set, or the device has slept. */
const JUMP_MS = 1000;
/** Far more than two readings of the service's clock differ by through latency. */
const READING_ERROR_MS = 60_000;

/** One reading of the service's clock, beside the device's. */
export class ClockReading {
  #now;
  #offset;
  #origin;

  /**
   * @param {number} serviceTime as just received
   * @param {() => number} now the device's clock
   */
  constructor(serviceTime, now) {
    this.#now = now;
    this.#offset = serviceTime - now();
    this.#origin = now() - performance.now();
  }

  get isStale() {
    return Math.abs(this.#now() - performance.now() - this.#origin) > JUMP_MS;
  }

  /**
   * Returns when an edit was made, by the service's clock. That is never in the future, unless it must be to replace
   * the version that the user saw.
   *
   * @param {import('./versions.js').Edit} edit
   */
  timestampOf({ writtenAt, notBefore, replaces }) {
    const present = this.#now() + this.#offset;
    const estimate = writtenAt + this.#offset;
    // An impossible time means that the clock was set after the write. Too early a date could lose the edit.
    const isPossible = estimate >= notBefore - READING_ERROR_MS && estimate <= present;
    return latest(BigInt(Math.floor(isPossible ? estimate : present)), replaces + 1n);
  }
}
