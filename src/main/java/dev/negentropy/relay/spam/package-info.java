/** Limits on what authors may publish: allowed keys, proof of work, rates and quotas. */
@NullMarked
package dev.negentropy.relay.spam;

import org.jspecify.annotations.NullMarked;
