/** Erases events, at an admin's request or by the retention rules. */
@NullMarked
package dev.negentropy.relay.retention;

import org.jspecify.annotations.NullMarked;
