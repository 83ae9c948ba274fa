/** The WebSocket through which Evolu apps sync. */
@NullMarked
package dev.negentropy.web.evolu;

import org.jspecify.annotations.NullMarked;
