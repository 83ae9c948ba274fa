/** Framing only: HTTP and WebSocket in, calls to the services out. */
@NullMarked
package dev.negentropy.web;

import org.jspecify.annotations.NullMarked;
