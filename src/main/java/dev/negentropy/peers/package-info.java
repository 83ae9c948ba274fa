/** Keeps in step with peers: one outbound worker for each, its runs, its TLS, and its health. */
@NullMarked
package dev.negentropy.peers;

import org.jspecify.annotations.NullMarked;
