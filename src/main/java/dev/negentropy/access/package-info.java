/** Who is asking, and whether they may: the request context, the policy stages, limits and refusals. */
@NullMarked
package dev.negentropy.access;

import org.jspecify.annotations.NullMarked;
