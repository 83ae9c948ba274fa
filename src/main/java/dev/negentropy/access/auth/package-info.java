/** Authentication: the admin token, API keys, JWTs and Nostr keys. */
@NullMarked
package dev.negentropy.access.auth;

import org.jspecify.annotations.NullMarked;
