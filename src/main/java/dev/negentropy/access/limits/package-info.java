/** Size limits and rate limits, with the settings that define them. */
@NullMarked
package dev.negentropy.access.limits;

import org.jspecify.annotations.NullMarked;
