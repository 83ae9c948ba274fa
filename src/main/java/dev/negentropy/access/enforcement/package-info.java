/** Runs the policy stages for a request, and again for open sessions and subscriptions when a rule changes. */
@NullMarked
package dev.negentropy.access.enforcement;

import org.jspecify.annotations.NullMarked;
