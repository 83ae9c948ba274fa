/** Delivers each newly committed event to the subscribers whose filters match it. */
@NullMarked
package dev.negentropy.relay.live;

import org.jspecify.annotations.NullMarked;
