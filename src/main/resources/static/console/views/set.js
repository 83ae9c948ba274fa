import { path } from '../api.js';
import { h } from '../dom.js';
import { count, number, size } from '../format.js';
import { loading } from '../loading.js';
import { recordColumns } from '../records.js';
import { link } from '../routes.js';
import { bucketCount, timeline } from '../timeline.js';
import { card, clipped, empty, figures, heading, linkButton, note, table } from '../widgets.js';

/** @typedef {import('../api.js').Api} Api */
/** @typedef {{ since?: string, until?: string }} Window */

const PER_PAGE = 20;

/** @param {import('../routes.js').Visit} visit */
export function setView({ api, query: { name = '', since, until } }) {
  return [
    heading(
      name || 'Set',
      null,
      linkButton('Compare', link('compare', { a: name })),
      linkButton('Reconcile', link('reconcile', { set: name })),
    ),
    loading(async () => {
      /** @type {import('../api.js').SetSummary} */
      const set = await api.get(path('sets', name));
      const summary = [
        figures({
          Records: number(set.size),
          Size: size(set.bytes),
          Quota: set.quotaBytes === undefined ? 'None' : size(set.quotaBytes),
          Fingerprint: clipped(set.fingerprint),
        }),
        set.keyed && note('This set is keyed. It holds the latest version of each key, which may be a deletion.'),
        set.filling && note('This set is still being filled for the first time. Its mirrors delete nothing meanwhile.'),
        set.patternedIds && note(set.patternedIds),
      ];
      if (set.size === 0) return [summary, h('div', { class: 'card' }, empty('This set has no records'))];
      return [
        summary,
        card('Records over time', picture(api, name, { since, until })),
        card('Records', records(api, name, { since, until })),
      ];
    }),
  ];
}

/**
 * @param {Api} api
 * @param {string} name
 * @param {Window} window
 */
function picture(api, name, window) {
  return loading(async () => {
    /** @type {{ buckets: import('../api.js').Bucket[] }} */
    const { buckets } = await api.get(path('sets', name, 'fingerprints'), { ...window, buckets: bucketCount() });
    const spans = buckets.map((bucket) => ({ ...bucket, counts: [bucket.count], text: count(bucket.count, 'record') }));
    const total = count(
      buckets.reduce((sum, bucket) => sum + bucket.count, 0),
      'record',
    );
    return [
      (window.since || window.until) &&
        note(`Zoomed in to ${total}. `, h('a', { href: link('set', { name }) }, 'Show all')),
      spans.length > 0 && timeline(spans, ({ since, until }) => link('set', { name, since, until })),
    ];
  });
}

/**
 * @param {Api} api
 * @param {string} name
 * @param {Window} window
 */
function records(api, name, window) {
  /** @type {string[]} */
  let cursors = [];
  return loading(async (reload) => {
    const here = cursors;
    const page = await api.get(path('sets', name, 'records'), { ...window, after: here.at(-1), limit: PER_PAGE });
    /**
     * @param {string} text
     * @param {string[]} there
     */
    function turn(text, there) {
      function click() {
        cursors = there;
        reload();
      }
      return h('button', { type: 'button', click }, text);
    }
    return [
      page.records.length > 0 ? table(page.records, recordColumns(page.records)) : empty('No records in this span'),
      h(
        'div',
        { class: 'actions' },
        here.length > 0 && turn('Previous page', here.slice(0, -1)),
        page.next && turn('Next page', [...here, page.next]),
      ),
    ];
  });
}
