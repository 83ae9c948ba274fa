// A to-do list on the browser store. docs/store.md says how to run it.
import { Store } from 'http://localhost:8080/client/store.js';

const $ = (selector, scope = document) => scope.querySelector(selector);
const copyOf = (template) => $(template).content.firstElementChild.cloneNode(true);

// A real app would ask its identity provider here. This one asks the user, whenever the service wants a new token.
const todos = await Store.open('http://localhost:8080/v1/sets/todos', { token: () => localStorage.getItem('token') });

todos.subscribe(showItems);
todos.onStatus(showStatus);
todos.onProblem(showProblems);
showProblems();
keepForOffline();

$('#add').onsubmit = (event) => {
  event.preventDefault();
  // Keys sort by the time of their creation, and two devices do not pick the same one.
  const key = `${Date.now()}-${Math.random().toString(36).slice(2)}`;
  todos.put(key, { text: event.target.elements.text.value, done: false });
  event.target.reset();
};

$('#sign-in').onsubmit = (event) => {
  event.preventDefault();
  localStorage.setItem('token', event.target.elements.token.value.trim());
  event.target.reset();
  todos.sync().catch(() => 'The status shows why');
};

async function showItems() {
  const entries = await todos.list();
  const list = $('#items');
  // Rows are updated in place, so that a change from elsewhere does not disturb what the user is typing.
  const rows = new Map([...list.children].map((row) => [row.dataset.key, row]));
  const keys = new Set(entries.map(({ key }) => key));
  for (const [key, row] of rows) if (!keys.has(key)) row.remove();
  entries.forEach(({ key, value }, index) => {
    const row = rows.get(key) ?? list.insertBefore(newRow(key), list.children[index] ?? null);
    const [done, text, remove] = row.children;
    done.checked = value.done;
    done.ariaLabel = value.text;
    remove.ariaLabel = `Delete ${value.text}`;
    if (!text.dataset.typing) text.value = value.text;
  });
}

function newRow(key) {
  const row = copyOf('#item');
  const [done, text, remove] = row.children;
  row.dataset.key = key;
  text.oninput = () => (text.dataset.typing = 'yes');
  text.onblur = () => delete text.dataset.typing;
  row.onchange = () => {
    delete text.dataset.typing;
    todos.put(key, { text: text.value, done: done.checked });
  };
  remove.onclick = () => todos.delete(key);
  return row;
}

function showStatus({ state, pending, error }) {
  const needsToken = ['token_unavailable', 'unauthenticated', 'forbidden'].includes(error?.code);
  const label = needsToken ? 'Signed out' : state[0].toUpperCase() + state.slice(1);
  $('#sign-in').hidden = !needsToken;
  $('#status').textContent = pending > 0 ? `${label}, ${pending} to send` : label;
  $('#status').title = error?.message ?? '';
  $('#status').dataset.state = state;
}

async function showProblems() {
  const rows = (await todos.problems()).map(({ id, value, message }) => {
    const row = copyOf('#problem');
    $('span', row).textContent = `${value ? `"${value.text}"` : 'A change'} was not kept. ${message}.`;
    $('button', row).onclick = () => todos.dismiss(id).then(showProblems);
    return row;
  });
  $('#problems').replaceChildren(...rows);
}

/** The store keeps the data. To open with no network, the page's own files need a service worker. */
async function keepForOffline() {
  if (!navigator.serviceWorker) return;
  const loaded = performance.getEntriesByType('resource').map(({ name }) => name);
  const files = new Set([location.href, ...loaded.filter((url) => /\.(js|css)$/.test(url))]);
  await (await caches.open('todo')).addAll([...files]).catch(() => 'Offline: the files of the last visit stay');
  await navigator.serviceWorker.register('offline.js');
}
