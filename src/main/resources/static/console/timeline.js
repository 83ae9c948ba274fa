// Draws counts of records over time.
import { h, svg } from './dom.js';
import { count, number, timestamp } from './format.js';

/** @typedef {import('./api.js').Bucket} Bucket */
/**
 * One span of time. A second count is drawn downwards.
 * @typedef {{ since: string, until: string, counts: number[], text: string, marked?: boolean }} Span
 */

/** Fewer on a narrow screen, where each must still be wide enough to tap. */
export function bucketCount() {
  return innerWidth < 720 ? 24 : 64;
}

/** @param {Bucket[]} buckets */
export function sparkline(buckets) {
  const most = Math.max(...buckets.map((bucket) => bucket.count));
  return svg(
    'svg',
    { class: 'sparkline', viewBox: `0 0 ${buckets.length} 100`, preserveAspectRatio: 'none', 'aria-hidden': 'true' },
    buckets.map((bucket, x) => {
      const height = percent(bucket.count, most, 6);
      return svg('rect', { x, y: 100 - height, width: 0.75, height });
    }),
  );
}

/**
 * A bar chart whose bars are links. It is one stop for the Tab key, and the arrow keys move within it.
 *
 * @param {Span[]} spans at least one
 * @param {(span: Span) => string} zoom gives the address of a closer look
 */
export function timeline(spans, zoom) {
  const most = Math.max(...spans.flatMap((span) => span.counts));
  const advice = spans.length > 1 ? 'Pick a bar to zoom in.' : 'All share one timestamp.';
  const hint = `The tallest bar is ${count(most, 'record')}. ${advice}`;
  const readout = h('p', { class: 'readout', 'aria-hidden': 'true' }, hint);
  const showHint = () => (readout.textContent = hint);
  const firstMarked = spans.findIndex((span) => span.marked);

  const bars = spans.map((span, index) => {
    const label = `${timestamp(span.since)} to ${timestamp(span.until)}: ${span.text}`;
    const showLabel = () => (readout.textContent = label);
    return h(
      'a',
      {
        href: zoom(span),
        class: span.marked && 'marked',
        'aria-label': label,
        tabindex: index === Math.max(firstMarked, 0) ? 0 : -1,
        focus: showLabel,
        pointerenter: showLabel,
      },
      span.counts.map((value) => bar(percent(value, most, 2))),
    );
  });
  const listeners = { keydown: moveWithin(bars), pointerleave: showHint, focusout: showHint };
  const total = number(spans.length);
  return h(
    'div',
    { class: 'timeline' },
    h('div', { class: 'bars', role: 'group', 'aria-label': `Records in ${total} spans of time`, ...listeners }, bars),
    axis(timestamp(spans[0].since), timestamp(spans[spans.length - 1].until)),
    readout,
  );
}

/**
 * @param {string} start
 * @param {string} end
 */
export function axis(start, end) {
  return h('div', { class: 'axis' }, h('span', {}, start), h('span', {}, end));
}

/** @param {Record<string, string>} meanings by the class of their colour */
export function legend(meanings) {
  return h(
    'ul',
    { class: 'legend' },
    Object.entries(meanings).map(([colour, meaning]) => h('li', {}, h('i', { class: colour }), meaning)),
  );
}

/** @param {number} height in percent */
function bar(height) {
  const element = h('i');
  // The content security policy forbids a style attribute, but not the style object.
  element.style.height = `${height}%`;
  return h('span', {}, element);
}

/**
 * One record must not look like none, however many the tallest bar has.
 *
 * @param {number} value
 * @param {number} most
 * @param {number} least
 */
function percent(value, most, least) {
  return value === 0 ? 0 : Math.max(least, (100 * value) / most);
}

/** @param {HTMLAnchorElement[]} bars */
function moveWithin(bars) {
  return (/** @type {KeyboardEvent} */ event) => {
    const from = bars.findIndex((each) => each === event.target);
    const to = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: bars.length - 1 }[event.key];
    if (to === undefined || !bars[to] || event.altKey || event.metaKey) return;
    event.preventDefault();
    bars[from].tabIndex = -1;
    bars[to].tabIndex = 0;
    bars[to].focus();
  };
}
