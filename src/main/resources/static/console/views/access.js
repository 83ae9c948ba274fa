import { path } from '../api.js';
import { fill, h } from '../dom.js';
import { instant } from '../format.js';
import { actionButton, field, form, input } from '../forms.js';
import { loading } from '../loading.js';
import { card, clipped, empty, heading, table } from '../widgets.js';
import { grantForm, grantTable } from './grants.js';

/** @typedef {import('../api.js').Api} Api */
/** @typedef {{ id: string, name: string, createdAt: string, secret?: string }} Key */

/** @param {import('../routes.js').Visit} visit */
export function accessView({ api }) {
  // Outside what is reloaded, so that a failed reload cannot lose a secret that is shown only once.
  const newSecret = h('div', { role: 'status', class: 'outcome' });
  return [
    heading('Access', 'A key says who is calling, and grants say what they may do. Sets are closed without a grant.'),
    newSecret,
    loading(async (reload) => {
      const [keys, grants] = await Promise.all([api.all('admin/keys', 'keys'), api.all('admin/acl', 'grants')]);
      keys.sort((a, b) => a.name.localeCompare(b.name));
      const name = field('Name of a new key', input({ name: 'name', required: true }));
      const create = form(name, 'Create key', async (values) => {
        fill(newSecret, secretOf(await api.post('admin/keys', values)));
        await reload();
        newSecret.querySelector('input')?.focus();
      });
      return [
        card('API keys', keyTable(api, keys, reload), create),
        card('Grants', grantTable(api, grants, keys, reload), grantForm(api, keys, reload)),
      ];
    }),
  ];
}

/** @param {Key} key */
function secretOf({ name, secret }) {
  // Selecting works everywhere, while the clipboard API is absent on plain-http origins.
  const text = input({ value: secret, readonly: true, focus: () => text.select() });
  return h('div', { class: 'card secret' }, field(`The secret of ${name}. Copy it now: it is shown only once.`, text));
}

/**
 * @param {Api} api
 * @param {Key[]} keys
 * @param {() => Promise<void>} reload
 */
function keyTable(api, keys, reload) {
  if (keys.length === 0) return empty('No keys yet', 'Give each client its own, so that you can revoke it alone.');
  /** @param {Key} key */
  function revoke({ id, name }) {
    const confirm = 'Clients that use it are refused at once, and its grants go with it. This cannot be undone.';
    return actionButton({ text: 'Revoke', label: `Revoke the key ${name}`, confirm }, () =>
      api.send('DELETE', path('admin', 'keys', id)).then(reload),
    );
  }
  return table(keys, [
    { title: 'Name', cell: (key) => key.name, kind: 'text' },
    { title: 'Id', cell: (key) => clipped(key.id) },
    { title: 'Created', cell: (key) => instant(key.createdAt) },
    { title: 'Actions', cell: revoke, kind: 'actions' },
  ]);
}
