// Numbers, sizes and times as people read them.

const NUMBER = new Intl.NumberFormat('en');
const SIZE = new Intl.NumberFormat('en', { maximumSignificantDigits: 3 });
const SIZE_UNITS = ['B', 'KiB', 'MiB', 'GiB', 'TiB'];

/** A timestamp has no unit, but the years 1973 to 2103 do not overlap in these four. */
const TICKS_PER_SECOND = [1n, 10n ** 3n, 10n ** 6n, 10n ** 9n];
const [EARLIEST_SECOND, LATEST_SECOND] = [100_000_000n, 4_200_000_000n];

/** @param {number} value */
export function number(value) {
  return NUMBER.format(value);
}

/**
 * @param {number} value
 * @param {string} noun in the singular
 */
export function count(value, noun) {
  return `${number(value)} ${noun}${value === 1 ? '' : 's'}`;
}

/** @param {number} bytes */
export function size(bytes) {
  let unit = 0;
  while (bytes >= 1000 * 1024 ** unit && unit < SIZE_UNITS.length - 1) unit++;
  return `${SIZE.format(bytes / 1024 ** unit)} ${SIZE_UNITS[unit]}`;
}

/**
 * Shows a record's timestamp as a time if it looks like one, and otherwise as it is.
 *
 * @param {string} decimal
 */
export function timestamp(decimal) {
  const seconds = TICKS_PER_SECOND.map((ticks) => BigInt(decimal) / ticks).find(
    (each) => each >= EARLIEST_SECOND && each <= LATEST_SECOND,
  );
  return seconds ? instant(Number(seconds) * 1000) : decimal;
}

/** @param {string | number} time ISO-8601, or epoch milliseconds */
export function instant(time) {
  return `${new Date(time).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}
