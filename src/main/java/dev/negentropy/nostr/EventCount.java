package dev.negentropy.nostr;

import com.fasterxml.jackson.annotation.JsonInclude;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a count (NIP-45).
 *
 * @param hll a {@link Sketch} of the events' authors, where the filter has one
 */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record EventCount(long count, @Nullable String hll) {}
