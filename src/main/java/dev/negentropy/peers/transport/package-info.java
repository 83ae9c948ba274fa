/** HTTP, WebSocket and TLS connections to a peer. */
@NullMarked
package dev.negentropy.peers.transport;

import org.jspecify.annotations.NullMarked;
