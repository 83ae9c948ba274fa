// Layout components that the views share.
import { h } from './dom.js';

/** @typedef {import('./dom.js').Child} Child */
/**
 * @template Row
 * @typedef {{ title: string, cell: (row: Row) => Child, kind?: 'number' | 'text' | 'actions' }} Column
 */

/**
 * @param {string} title
 * @param {Child} lead
 * @param {Child[]} actions
 */
export function heading(title, lead, ...actions) {
  return h(
    'div',
    { class: 'heading' },
    h('div', {}, h('h1', {}, title), lead && h('p', {}, lead)),
    actions.length > 0 && h('div', { class: 'actions' }, actions),
  );
}

/**
 * @param {string} title
 * @param {Child[]} content
 */
export function card(title, ...content) {
  return h('section', { class: 'card', 'aria-label': title }, h('h2', {}, title), content);
}

/**
 * @param {string} title
 * @param {Child[]} advice
 */
export function empty(title, ...advice) {
  return h('div', { class: 'empty' }, h('strong', {}, title), advice.length > 0 && h('div', {}, advice));
}

/**
 * A few headline values, each in a tile.
 *
 * @param {Record<string, Child>} values by label
 */
export function figures(values) {
  return h('dl', { class: 'figures' }, definitions(values));
}

/**
 * Details, one to a line.
 *
 * @param {Record<string, Child>} values by label
 */
export function facts(values) {
  return h('dl', { class: 'facts' }, definitions(values));
}

/** @param {Record<string, Child>} values */
function definitions(values) {
  return Object.entries(values).map(([label, value]) => value && h('div', {}, h('dt', {}, label), h('dd', {}, value)));
}

/**
 * On a narrow screen each row becomes a block, whose cells are labelled from `data-title`.
 *
 * @template Row
 * @param {Row[]} rows
 * @param {Column<Row>[]} columns
 */
export function table(rows, columns) {
  const titles = columns.map(({ title, kind }) => h('th', { scope: 'col', class: kind }, h('span', {}, title)));
  /** @param {Row} row */
  const cells = (row) =>
    columns.map(({ title, cell, kind }) => h('td', { class: kind, 'data-title': title }, h('div', {}, cell(row))));
  return h(
    'table',
    {},
    h('thead', {}, h('tr', {}, titles)),
    h(
      'tbody',
      {},
      rows.map((row) => h('tr', {}, cells(row))),
    ),
  );
}

/**
 * @param {string} text
 * @param {'good' | 'bad' | 'warn' | 'info' | 'plain'} tone
 */
export function badge(text, tone) {
  return h('span', { class: `badge ${tone}` }, text);
}

/**
 * Truncates a long id with CSS only, so that a click selects all of it and the browser's search finds it.
 *
 * @param {string} id
 */
export function clipped(id) {
  return h('code', { class: 'clipped', title: id }, id);
}

/** @param {Child[]} text */
export function note(...text) {
  return h('p', { class: 'note' }, text);
}

/**
 * @param {string} text
 * @param {string} href
 */
export function linkButton(text, href) {
  return h('a', { class: 'button', href }, text);
}
