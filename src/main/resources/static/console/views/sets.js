import { path, setUrl } from '../api.js';
import { fill, h } from '../dom.js';
import { number, size } from '../format.js';
import { field, form, input, setSuggestions } from '../forms.js';
import { loading } from '../loading.js';
import { go, link } from '../routes.js';
import { sparkline } from '../timeline.js';
import { badge, clipped, empty, heading, linkButton, table } from '../widgets.js';

/** @typedef {import('../api.js').SetSummary} SetSummary */

const PER_PAGE = 25;
/** A chart loads the set's index, and listing the sets should not load large indexes or evict others. */
const MOST_RECORDS_TO_PICTURE = 250_000;

/** @param {import('../routes.js').Visit} visit */
export function setsView({ api, query }) {
  const name = field('Go to a set', input({ name: 'name', list: 'sets', required: true }));
  const goToSet = form([name, setSuggestions(api)], 'Open', (values) => go(link('set', values)));
  return [
    heading('Sets', 'Named collections of records, each with one fingerprint for all its ids.', goToSet),
    loading(async () => {
      /** @type {{ sets: SetSummary[], next?: string }} */
      const { sets, next } = await api.get('sets', { after: query.after, limit: PER_PAGE });
      const pages = [
        query.after && linkButton('First page', link('sets')),
        next && linkButton('Next page', link('sets', { after: next })),
      ];
      return [
        h('div', { class: 'card' }, sets.length > 0 ? setTable(api, sets) : noSets()),
        h('div', { class: 'actions' }, pages),
      ];
    }),
  ];
}

/**
 * @param {import('../api.js').Api} api
 * @param {SetSummary[]} sets
 */
function setTable(api, sets) {
  // One chart at a time leaves the browser's few connections free for whatever the user does next.
  let pictures = Promise.resolve();

  /** @param {SetSummary} set */
  function picture(set) {
    const cell = h('span', { class: 'muted picture' });
    if (set.size === 0) fill(cell, 'Empty');
    else if (set.size > MOST_RECORDS_TO_PICTURE) fill(cell, 'Open to see');
    else {
      pictures = pictures
        .then(() => api.get(path('sets', set.name, 'fingerprints'), { buckets: 40 }))
        .then(({ buckets }) => fill(cell, sparkline(buckets)))
        .catch(() => fill(cell, 'Not available'));
    }
    return cell;
  }

  return table(sets, [
    { title: 'Name', cell: nameOf, kind: 'text' },
    { title: 'Over time', cell: picture },
    { title: 'Records', cell: (set) => number(set.size), kind: 'number' },
    { title: 'Size', cell: (set) => size(set.bytes), kind: 'number' },
    { title: 'Fingerprint', cell: (set) => clipped(set.fingerprint) },
  ]);
}

/** @param {SetSummary} set */
function nameOf({ name, keyed }) {
  return [h('a', { href: link('set', { name }) }, name), keyed && [' ', badge('Keyed', 'info')]];
}

function noSets() {
  const command = [
    `curl -H "Authorization: Bearer $(cat data/admin-token)" -H 'Content-Type: text/csv'`,
    `  --data-binary @examples/shop.csv ${setUrl('orders')}/records`,
  ];
  return empty('No sets to show', 'Adding records creates a set:', h('pre', {}, command.join(' \\\n')));
}
