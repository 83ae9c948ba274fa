/** The relay's WebSocket, and the routes of events. */
@NullMarked
package dev.negentropy.web.relay;

import org.jspecify.annotations.NullMarked;
