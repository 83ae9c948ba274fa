// Adds the relay's description (NIP-11) to the home page, if the relay is enabled.
import { h } from './dom.js';

const root = new URL('..', import.meta.url);
const response = await fetch(root, { headers: { Accept: 'application/nostr+json' } });
if (response.ok) document.querySelector('main')?.append(describe(await response.json()));

/** @param {{ name?: string, description?: string, contact?: string, supported_nips?: number[] }} relay */
function describe(relay) {
  const facts = [
    ['Address', root.href.replace(/^http/, 'ws')],
    ['Name', relay.name],
    ['Description', relay.description],
    ['Contact', relay.contact],
    ['NIPs', relay.supported_nips?.join(', ')],
  ];
  return h(
    'section',
    { 'aria-labelledby': 'relay' },
    h('h2', { id: 'relay' }, 'Nostr relay'),
    h('p', {}, 'It also stores, serves and syncs Nostr events. Give this address to a Nostr client.'),
    h(
      'dl',
      {},
      facts.map(([name, value]) => value && [h('dt', {}, name), h('dd', {}, value)]),
    ),
  );
}
