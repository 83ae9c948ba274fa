/** The workers that run peers on a schedule, and what admins can ask of them. */
@NullMarked
package dev.negentropy.peers;

import org.jspecify.annotations.NullMarked;
