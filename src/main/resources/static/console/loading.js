// Content that loads asynchronously, and may fail to load.
import { fill, h } from './dom.js';

/** @typedef {import('./dom.js').Child} Child */

const POLL_MS = 2000;

/**
 * @param {unknown} error
 * @param {() => void} [retry]
 */
export function failure(error, retry) {
  return h(
    'div',
    { class: 'failure', role: 'alert' },
    h('span', {}, error instanceof Error ? error.message : `${error}`),
    retry && h('button', { type: 'button', click: retry }, 'Try again'),
  );
}

/**
 * Shows a placeholder until the content is ready, or the error if loading fails.
 *
 * @param {(reload: () => Promise<void>) => Promise<Child>} render
 */
export function loading(render) {
  const element = h('div', { class: 'stack', tabindex: -1 }, placeholder());
  async function load() {
    replace(element, await render(load).catch((error) => failure(error, load)));
  }
  load();
  return element;
}

/**
 * Keeps content current while the tab is visible. It is redrawn only when the data changes.
 *
 * @template Data
 * @param {AbortSignal} signal
 * @param {() => Promise<Data>} read
 * @param {(data: Data, refresh: () => Promise<void>) => Child} render
 */
export function polling(signal, read, render) {
  const element = h('div', { class: 'stack', tabindex: -1 }, placeholder());
  let shown = '';
  let latest = 0;

  async function refresh() {
    const turn = ++latest;
    const [state, content] = await read()
      .then((data) => /** @type {const} */ ([JSON.stringify(data), render(data, refresh)]))
      .catch((error) => /** @type {const} */ ([`${error}`, failure(error)]));
    if (turn !== latest || state === shown) return;
    shown = state;
    replace(element, content);
  }

  async function poll() {
    if (signal.aborted) return;
    if (!document.hidden || !shown) await refresh();
    setTimeout(poll, POLL_MS);
  }
  poll();
  return element;
}

function placeholder() {
  return h('p', { class: 'loading', role: 'status' }, 'Loading…');
}

/**
 * Redraws and keeps the keyboard focus: it goes to the control with the same name, if there still is one.
 *
 * @param {HTMLElement} element
 * @param {Child} content
 */
function replace(element, content) {
  /** @param {Element} control */
  const nameOf = (control) => control.getAttribute('aria-label') ?? control.textContent;
  const focused = element.contains(document.activeElement) && document.activeElement;
  fill(element, content);
  if (!focused) return;
  const controls = [...element.querySelectorAll('a'), ...element.querySelectorAll('button')];
  (controls.find((control) => nameOf(control) === nameOf(focused)) ?? element).focus({ preventScroll: true });
}
