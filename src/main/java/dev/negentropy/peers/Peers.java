package dev.negentropy.peers;

import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.AuditLog;
import dev.negentropy.database.Notifications;
import dev.negentropy.database.Transactions;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.definition.PeerJson;
import dev.negentropy.peers.runs.PeerStatus;
import dev.negentropy.peers.runs.Run;
import dev.negentropy.peers.runs.RunTable;
import dev.negentropy.peers.runs.StatusTable;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.stereotype.Service;
import reactor.core.publisher.Mono;

/** The admin operations on peers. Any replica answers, whichever one runs the worker. */
@Service
public class Peers {

    private final PeerDirectory directory;
    private final RunTable runs;
    private final StatusTable statuses;
    private final AuditLog audit;
    private final Transactions transactions;
    private final Notifications notifications;

    /** A peer's definition, without its token, and its status. */
    @Schema(name = "Peer")
    public record Overview(
            String id,

            @Schema(description = "Whether it comes from the settings, and so cannot be changed here.")
            boolean configured,

            @JsonUnwrapped PeerJson definition,
            PeerStatus status) {}

    /** A peer after a PUT, and whether that created it. */
    public record Saved(Overview peer, boolean created) {}

    Peers(
            PeerDirectory directory,
            RunTable runs,
            StatusTable statuses,
            AuditLog audit,
            Transactions transactions,
            Notifications notifications) {
        this.directory = directory;
        this.runs = runs;
        this.statuses = statuses;
        this.audit = audit;
        this.transactions = transactions;
        this.notifications = notifications;
    }

    public Mono<List<Overview>> list() {
        return directory
                .refresh()
                .then(statuses.all())
                .map(all -> directory.all().values().stream()
                        .map(peer -> overview(peer, all))
                        .toList());
    }

    public Mono<Overview> describe(String id) {
        return directory.require(id).flatMap(peer -> statuses.all().map(all -> overview(peer, all)));
    }

    public Mono<Saved> put(RequestContext actor, String id, PeerJson definition) {
        return directory
                .put(actor, Peer.of(id, definition))
                .doOnNext(created -> wakeWorkers())
                .flatMap(created -> describe(id).map(peer -> new Saved(peer, created)));
    }

    /** Removes the peer and its history. The data that it transferred stays. */
    public Mono<Void> remove(RequestContext actor, String id) {
        return directory.remove(actor, id).then(statuses.delete(id)).doOnSuccess(done -> wakeWorkers());
    }

    /** Stopping also aborts the runs that are waiting or in progress. */
    public Mono<Overview> setEnabled(RequestContext actor, String id, boolean enabled) {
        return directory
                .setEnabled(actor, id, enabled)
                .then(enabled ? Mono.empty() : runs.abort(id, Optional.empty()))
                .doOnSuccess(done -> wakeWorkers())
                .then(describe(id));
    }

    /** Asks for a run, even of a peer that is stopped, or whose circuit breaker is open. */
    public Mono<Run> syncNow(RequestContext actor, String id) {
        return directory
                .require(id)
                .then(transactions.write(runs.request(id, Run.Trigger.MANUAL)
                        .delayUntil(
                                run -> audit.record(actor, "run", RunTable.AUDIT_KIND, id, Map.of("run", run.id())))))
                .doOnNext(run -> wakeWorkers());
    }

    /** Lists the runs that are kept, newest first. */
    public Mono<List<Run>> history(String id) {
        return directory.require(id).then(runs.history(id).collectList());
    }

    public Mono<Run> run(String id, long run) {
        return directory
                .require(id)
                .then(runs.find(id, run))
                .switchIfEmpty(Mono.error(() -> new Refusal(Refusal.Code.NOT_FOUND, "The peer has no run " + run)));
    }

    /** Asks a run to stop. What it has committed stays. A run that has ended is left as it is. */
    public Mono<Run> abort(RequestContext actor, String id, long run) {
        return run(id, run)
                .then(transactions.write(runs.abort(id, Optional.of(run))
                        .then(audit.record(
                                actor, "abort", RunTable.AUDIT_KIND, id, Map.of("run", Long.toString(run))))))
                .doOnSuccess(done -> wakeWorkers())
                .then(run(id, run));
    }

    private Overview overview(Peer peer, Map<String, PeerStatus> all) {
        return new Overview(
                peer.id(),
                directory.isConfigured(peer.id()),
                peer.json().redacted(directory.isEnabled(peer)),
                directory.statusOf(peer, all));
    }

    private void wakeWorkers() {
        notifications.publish(WorkerSupervisor.TOPIC);
    }
}
