import { path } from '../api.js';
import { h } from '../dom.js';
import { count, number } from '../format.js';
import { field, form, input, setSuggestions } from '../forms.js';
import { loading } from '../loading.js';
import { go, link } from '../routes.js';
import { bucketCount, legend, timeline } from '../timeline.js';
import { card, empty, heading, note } from '../widgets.js';
import { differences } from './differences.js';

/** @typedef {import('../api.js').Api} Api */
/** @typedef {import('../api.js').Bucket} Bucket */
/** @typedef {import('../api.js').SetSummary} SetSummary */

/** @param {import('../routes.js').Visit} visit */
export function compareView({ api, query: { a, b, since, until } }) {
  const fields = [
    field('First set', input({ name: 'a', value: a, list: 'sets', required: true })),
    field('Second set', input({ name: 'b', value: b, list: 'sets', required: true })),
    setSuggestions(api),
  ];
  // Only the chart's own links zoom. An address that was edited to hold anything else shows all.
  const window = since && until && /^\d+$/.test(since + until) ? { since, until } : undefined;
  return [
    heading('Compare', 'Where two sets have drifted apart, and by which records.'),
    form(fields, 'Compare', (values) => go(link('compare', values))),
    a && b
      ? loading(async () => {
          const sets = await Promise.all([a, b].map((name) => api.get(path('sets', name))));
          return [
            card(
              'Where they differ',
              window && note('Zoomed in. ', h('a', { href: link('compare', { a, b }) }, 'Show all')),
              loading(() => picture(api, sets, window)),
            ),
            card('Differences', differences(api, sets, window)),
          ];
        })
      : h(
          'div',
          { class: 'card' },
          empty('Name two sets', 'Both are drawn over time, and the spans that differ are marked.'),
        ),
  ];
}

/**
 * @param {Api} api
 * @param {SetSummary[]} sets
 * @param {{ since: string, until: string }} [window]
 */
async function picture(api, sets, window) {
  const [a, b] = sets.map((set) => set.name);
  const span = window ?? (await spanOfBoth(api, sets));
  if (!span) return empty('Both sets are empty');
  if (sets.some((set) => set.patternedIds)) {
    return empty('Spans cannot be compared', 'Some ids are not hashes, so equal fingerprints would prove nothing.');
  }
  const [above, below] = await bucketsOfEach(api, sets, { ...span, buckets: bucketCount() });
  const spans = above.map((bucket, i) => {
    const marked = bucket.fingerprint !== below[i].fingerprint;
    const counts = [bucket.count, below[i].count];
    const text = `${number(counts[0])} and ${number(counts[1])} records, ${marked ? 'different' : 'the same'} ids`;
    return { ...bucket, counts, marked, text };
  });
  const differing = spans.filter((each) => each.marked).length;
  return [
    legend({
      first: `${a}, above`,
      second: `${b}, below`,
      marked: `Ids differ in ${differing} of ${count(spans.length, 'span')}`,
    }),
    timeline(spans, ({ since, until }) => link('compare', { a, b, since, until })),
  ];
}

/**
 * Buckets are comparable only if both sets use the same boundaries.
 *
 * @param {Api} api
 * @param {SetSummary[]} sets
 */
async function spanOfBoth(api, sets) {
  const ends = (await bucketsOfEach(api, sets, { buckets: 1 }))
    .flat()
    .flatMap(({ since, until }) => [since, until])
    .sort((x, y) => Number(BigInt(x) - BigInt(y)));
  return ends.length === 0 ? undefined : { since: ends[0], until: ends[ends.length - 1] };
}

/**
 * @param {Api} api
 * @param {SetSummary[]} sets
 * @param {import('../api.js').Query} query
 * @returns {Promise<Bucket[][]>}
 */
function bucketsOfEach(api, sets, query) {
  return Promise.all(sets.map(async ({ name }) => (await api.get(path('sets', name, 'fingerprints'), query)).buckets));
}
