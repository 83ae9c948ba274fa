package dev.negentropy.web.admin;

import dev.negentropy.access.RequestContext;
import dev.negentropy.peers.Peers;
import dev.negentropy.peers.definition.PeerJson;
import dev.negentropy.peers.runs.Run;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/admin/peers")
@Tag(name = "Peers")
class PeerController {

    private final Peers peers;

    record PeerList(List<Peers.Overview> peers) {}

    record RunList(List<Run> runs) {}

    PeerController(Peers peers) {
        this.peers = peers;
    }

    @GetMapping
    @Operation(summary = "List peers, with their health")
    Mono<PeerList> listPeers() {
        return peers.list().map(PeerList::new);
    }

    @PutMapping(path = "/{id}", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Define a peer, or replace its definition")
    @ApiResponse(responseCode = "200", description = "The peer existed")
    @ApiResponse(responseCode = "201", description = "The peer was created")
    Mono<ResponseEntity<Peers.Overview>> putPeer(
            RequestContext context, @PathVariable String id, @RequestBody PeerJson definition) {
        return peers.put(context, id, definition)
                .map(saved -> ResponseEntity.status(saved.created() ? HttpStatus.CREATED : HttpStatus.OK)
                        .body(saved.peer()));
    }

    @GetMapping("/{id}")
    @Operation(summary = "Show a peer")
    Mono<Peers.Overview> getPeer(@PathVariable String id) {
        return peers.describe(id);
    }

    @DeleteMapping("/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    @Operation(summary = "Remove a peer and its history")
    Mono<Void> deletePeer(RequestContext context, @PathVariable String id) {
        return peers.remove(context, id);
    }

    @PostMapping("/{id}/start")
    @Operation(summary = "Resume a peer's schedule and live link")
    Mono<Peers.Overview> startPeer(RequestContext context, @PathVariable String id) {
        return peers.setEnabled(context, id, true);
    }

    @PostMapping("/{id}/stop")
    @Operation(summary = "Stop a peer's schedule and live link, and abort its runs")
    Mono<Peers.Overview> stopPeer(RequestContext context, @PathVariable String id) {
        return peers.setEnabled(context, id, false);
    }

    @PostMapping("/{id}/runs")
    @ResponseStatus(HttpStatus.ACCEPTED)
    @Operation(summary = "Sync now")
    Mono<Run> syncNow(RequestContext context, @PathVariable String id) {
        return peers.syncNow(context, id);
    }

    @GetMapping("/{id}/runs")
    @Operation(summary = "List a peer's runs, newest first")
    Mono<RunList> listRuns(@PathVariable String id) {
        return peers.history(id).map(RunList::new);
    }

    @GetMapping("/{id}/runs/{run}")
    @Operation(summary = "Show a run")
    Mono<Run> getRun(@PathVariable String id, @PathVariable long run) {
        return peers.run(id, run);
    }

    @PostMapping("/{id}/runs/{run}/abort")
    @ResponseStatus(HttpStatus.ACCEPTED)
    @Operation(summary = "Abort a run, keeping what it has committed")
    Mono<Run> abortRun(RequestContext context, @PathVariable String id, @PathVariable long run) {
        return peers.abort(context, id, run);
    }
}
