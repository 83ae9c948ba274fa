// The grants of the access view: their list, and the form that adds one.
import { path } from '../api.js';
import { fill, h } from '../dom.js';
import { count, size } from '../format.js';
import { actionButton, field, form, input, select } from '../forms.js';
import { badge, clipped, empty, table } from '../widgets.js';

/** @typedef {import('../api.js').Api} Api */
/** @typedef {import('./access.js').Key} Key */
/**
 * @typedef {{
 *   id: string, principalType: string, principal: string, capability: string, set?: string, match?: object,
 *   quotaBytes?: number, maxSets?: number,
 * }} Grant
 */

/** @type {Record<string, string>} */
const PRINCIPAL_TYPES = { key: 'API key', pubkey: 'Nostr key', subject: 'JWT subject' };
const CAPABILITIES = ['sync_read', 'sync_write', 'replicate', 'admin'];
/** These capabilities allow more than sync_read and sync_write do. */
const POWERFUL = ['replicate', 'admin'];
/** In a grant's set, it makes the grant one for every user. */
const PLACEHOLDER = '{principal}';

/**
 * @param {Api} api
 * @param {Grant[]} grants
 * @param {Key[]} keys
 * @param {() => Promise<void>} reload
 */
export function grantTable(api, grants, keys, reload) {
  if (grants.length === 0) return empty('No grants yet', 'Only the admin token can reach sets.');
  const keyNames = new Map(keys.map((key) => [key.id, key.name]));
  /** @param {Grant} grant */
  function who({ principalType, principal, set }) {
    if (set?.includes(PLACEHOLDER)) return 'each user';
    return (principalType === 'key' && keyNames.get(principal)) || principal;
  }
  /** @param {Grant} grant */
  function revoke(grant) {
    const label = `Revoke ${grant.capability} on ${scope(grant)} from ${who(grant)}`;
    return actionButton({ text: 'Revoke', label, confirm: 'It ends at once, for open connections too.' }, () =>
      api.send('DELETE', path('admin', 'acl', grant.id)).then(reload),
    );
  }
  return table(
    [...grants].sort((a, b) => who(a).localeCompare(who(b)) || a.capability.localeCompare(b.capability)),
    [
      {
        title: 'Who',
        cell: (grant) =>
          grant.principalType === 'pubkey' && grant.principal !== '*' ? clipped(grant.principal) : who(grant),
        kind: 'text',
      },
      { title: 'Kind', cell: (grant) => PRINCIPAL_TYPES[grant.principalType] },
      { title: 'May', cell: ({ capability }) => badge(capability, POWERFUL.includes(capability) ? 'warn' : 'info') },
      { title: 'On', cell: scope, kind: 'text' },
      { title: 'Actions', cell: revoke, kind: 'actions' },
    ],
  );
}

/**
 * @param {Api} api
 * @param {Key[]} keys
 * @param {() => Promise<void>} reload
 */
export function grantForm(api, keys, reload) {
  const type = select('principalType', Object.entries(PRINCIPAL_TYPES));
  const capability = select(
    'capability',
    CAPABILITIES.map((name) => [name, name]),
  );
  const target = select('target', [
    ['set', 'Sets'],
    ['match', 'Events'],
  ]);
  const key = select('principal', [['', 'Choose a key'], ...keys.map(keyOption)]);
  key.required = true;

  const other = input({ name: 'principal', required: true, placeholder: `* with ${PLACEHOLDER}` });
  const who = { key: field('Who', key), other: field('Who', other) };
  const pattern = input({ name: 'set', required: true, placeholder: 'orders*' });
  const what = {
    set: field('Set or prefix*', pattern),
    match: field('Filter', input({ name: 'match', required: true, placeholder: '{"kinds": [5000]}' })),
  };
  const quota = [
    field('Bytes for each user', input({ name: 'quotaBytes', type: 'number', min: '0', required: true })),
    field('Sets for each user', input({ name: 'maxSets', type: 'number', min: '1', placeholder: '100' })),
  ];
  const [whoSlot, whatSlot, ...quotaSlots] = Array.from({ length: 4 }, () => h('div', { class: 'slot' }));
  const targetField = field('On', target);
  function showFields() {
    const eventsOnly = capability.value === 'replicate';
    targetField.hidden = eventsOnly || capability.value === 'admin';
    fill(whoSlot, type.value === 'key' ? who.key : who.other);
    fill(whatSlot, capability.value !== 'admin' && (eventsOnly || target.value === 'match' ? what.match : what.set));
    showQuota();
  }
  function showQuota() {
    const perUser = target.value === 'set' && pattern.value.includes(PLACEHOLDER);
    quotaSlots.forEach((slot, i) => fill(slot, perUser && capability.value === 'sync_write' && quota[i]));
  }
  pattern.addEventListener('input', showQuota);
  for (const control of [type, capability, target]) control.addEventListener('change', showFields);
  showFields();

  const fields = [field('Kind', type), whoSlot, field('May', capability), targetField, whatSlot, ...quotaSlots];
  return form(fields, 'Grant', async ({ principalType, principal, set, match, quotaBytes, maxSets }) => {
    const filter = match === undefined ? undefined : parseFilter(match);
    await api.post('admin/acl', {
      principalType,
      principal,
      capability: capability.value,
      set,
      match: filter,
      quotaBytes: quotaBytes ? Number(quotaBytes) : undefined,
      maxSets: maxSets ? Number(maxSets) : undefined,
    });
    await reload();
  });
}

/**
 * @param {Key} key
 * @returns {[string, string]}
 */
function keyOption({ id, name }) {
  return [id, `${name} (${id.slice(0, 6)})`];
}

/** @param {Grant} grant */
function scope({ set, match, quotaBytes, maxSets }) {
  if (quotaBytes !== undefined) {
    const sets = set?.endsWith('*') && maxSets !== undefined ? ` in ${count(maxSets, 'set')}` : '';
    return `set ${set}, up to ${size(quotaBytes)}${sets}`;
  }
  if (set !== undefined) return `set ${set}`;
  return match === undefined ? 'everything' : `events ${JSON.stringify(match)}`;
}

/** @param {string} text */
function parseFilter(text) {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error('The filter must be JSON, such as {"kinds": [5000]}.', { cause });
  }
}
