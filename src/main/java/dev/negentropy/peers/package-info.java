/** The workers that sync with peers on a schedule, and the admin operations on them. */
@NullMarked
package dev.negentropy.peers;

import org.jspecify.annotations.NullMarked;
