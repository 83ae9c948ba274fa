/** WebSocket upgrades and framing, within a memory budget. */
@NullMarked
package dev.negentropy.web.socket;

import org.jspecify.annotations.NullMarked;
