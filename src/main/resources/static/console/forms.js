// Forms, and action buttons.
import { fill, h } from './dom.js';
import { failure } from './loading.js';

/** @typedef {import('./dom.js').Child} Child */

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control) {
  return h('label', {}, h('span', {}, label), control);
}

/** @param {import('./dom.js').Attributes} attributes */
export function input(attributes) {
  return h('input', { autocomplete: 'off', autocapitalize: 'off', spellcheck: 'false', ...attributes });
}

/**
 * @param {string} name
 * @param {[value: string, label: string][]} options
 */
export function select(name, options) {
  return h(
    'select',
    { name },
    options.map(([value, label]) => h('option', { value }, label)),
  );
}

/**
 * A form that runs one submission at a time, and shows its failure beneath it.
 *
 * @param {Child} fields
 * @param {string} action the button's text
 * @param {(values: Record<string, string>, form: HTMLFormElement) => unknown} submit
 */
export function form(fields, action, submit) {
  const outcome = h('div', { class: 'outcome' });
  // Disabling the button would take the focus from it.
  const button = h('button', { class: 'primary' }, action);
  const element = h('form', {}, fields, button, outcome);
  element.addEventListener('submit', async (event) => {
    event.preventDefault();
    if (button.ariaDisabled) return;
    button.ariaDisabled = 'true';
    fill(outcome);
    try {
      const values = [...new FormData(element)].map(([name, value]) => [name, `${value}`.trim()]);
      await submit(Object.fromEntries(values), element);
    } catch (error) {
      fill(outcome, failure(error));
    } finally {
      button.ariaDisabled = null;
    }
  });
  return element;
}

/**
 * A button for one of several similar rows. `label` identifies the row for screen readers.
 *
 * @param {{ text: string, label: string, confirm?: string }} words `confirm` is a question to ask first
 * @param {() => Promise<unknown>} act
 */
export function actionButton({ text, label, confirm }, act) {
  const button = h('button', { type: 'button', 'aria-label': label, class: confirm && 'danger' }, text);
  button.addEventListener('click', async () => {
    if (button.ariaDisabled || (confirm && !(await ask(label, confirm, text)))) return;
    button.ariaDisabled = 'true';
    await act().catch((error) => error.name === 'AbortError' || ask(`${label}: failed`, failure(error)));
    button.ariaDisabled = null;
  });
  return button;
}

/**
 * Shows a dialog, and tells whether the user chose its action.
 *
 * @param {string} title
 * @param {Child} message
 * @param {string} [action]
 * @returns {Promise<boolean>}
 */
function ask(title, message, action) {
  const buttons = [
    h('button', { type: 'button', click: () => dialog.close() }, action ? 'Cancel' : 'Close'),
    action && h('button', { type: 'button', class: 'danger', click: () => dialog.close(action) }, action),
  ];
  const content = [h('h2', {}, title), h('div', {}, message), h('div', { class: 'actions' }, buttons)];
  const dialog = h('dialog', { 'aria-label': title }, content);
  document.querySelector('main')?.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener('close', () => {
      dialog.remove();
      resolve(dialog.returnValue === action);
    });
  });
}

/**
 * Suggests sets to the inputs that have `list: 'sets'`. Any other name can still be typed.
 *
 * @param {import('./api.js').Api} api
 */
export function setSuggestions(api) {
  const list = h('datalist', { id: 'sets' });
  api.get('sets', { limit: 1000 }).then(
    (/** @type {{ sets: import('./api.js').SetSummary[] }} */ { sets }) =>
      fill(
        list,
        sets.map(({ name }) => h('option', { value: name })),
      ),
    () => 'The form works without them, and reports its own failures',
  );
  return list;
}
