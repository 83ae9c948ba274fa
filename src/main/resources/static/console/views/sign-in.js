import { Api } from '../api.js';
import { h } from '../dom.js';
import { field, form, input } from '../forms.js';
import { failure } from '../loading.js';
import { go } from '../routes.js';
import { token } from '../token.js';
import { heading, note } from '../widgets.js';

/**
 * @param {AbortSignal} signal
 * @param {string} [notice]
 */
export function signInView(signal, notice) {
  const secret = field('Token', input({ name: 'secret', type: 'password', required: true }));
  return h(
    'div',
    { class: 'card sign-in' },
    heading('Sign in', 'Use the admin token or an API key.'),
    notice && failure(notice),
    form(secret, 'Sign in', (values) => signIn(values.secret, signal)),
    note(
      'A generated admin token is in ',
      h('code', {}, 'data/admin-token'),
      '. This tab keeps yours until it closes.',
    ),
  );
}

/**
 * @param {string} secret
 * @param {AbortSignal} signal
 */
async function signIn(secret, signal) {
  // A browser refuses to send such a header, which would look like a network failure.
  if (!/^[ -~]+$/.test(secret)) throw new Error('That token holds a character that no token has.');
  await new Api(secret, signal).get('sets', { limit: 1 });
  token.set(secret);
  go();
}
