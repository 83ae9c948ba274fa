package dev.negentropy.sets.store;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** How many of the ids were there to delete, and what then became of the records that were sent. Only a keyed set supersedes any. */
@Schema(name = "Replaced")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record WriteCounts(
        long deleted, long added, long duplicates, @Nullable Long superseded) {}
