package dev.negentropy.peers.runs;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import io.swagger.v3.oas.annotations.media.DiscriminatorMapping;
import io.swagger.v3.oas.annotations.media.Schema;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Whether a run is pending, running or settled. */
@JsonTypeInfo(use = JsonTypeInfo.Id.NAME, property = "type")
@JsonSubTypes({
    @JsonSubTypes.Type(value = RunState.Pending.class, name = "pending"),
    @JsonSubTypes.Type(value = RunState.Running.class, name = "running"),
    @JsonSubTypes.Type(value = RunState.Settled.class, name = "settled")
})
@Schema(
        discriminatorProperty = "type",
        discriminatorMapping = {
            @DiscriminatorMapping(value = "pending", schema = RunState.Pending.class),
            @DiscriminatorMapping(value = "running", schema = RunState.Running.class),
            @DiscriminatorMapping(value = "settled", schema = RunState.Settled.class)
        })
public sealed interface RunState {

    /** It waits for the peer's worker. */
    record Pending() implements RunState {}

    /** It is in progress, with counts that are at most a few seconds old. */
    record Running(Instant startedAt, RunCounts counts) implements RunState {}

    /**
     * It has ended.
     *
     * @param outcome how the work ended
     * @param result the same, except that it is aborted whenever an abort was requested, even if the work finished
     */
    @JsonInclude(JsonInclude.Include.NON_NULL)
    record Settled(@Nullable Instant startedAt, Instant settledAt, RunOutcome outcome, RunOutcome result)
            implements RunState {}
}
