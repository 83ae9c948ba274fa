/** The moderation lists, and the policy that applies them. */
@NullMarked
package dev.negentropy.access.moderation;

import org.jspecify.annotations.NullMarked;
