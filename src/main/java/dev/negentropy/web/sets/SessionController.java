package dev.negentropy.web.sets;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.auth.PublicUrl;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.index.TimeWindow;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.relay.store.EventViews;
import dev.negentropy.session.RestSessions;
import dev.negentropy.session.Session;
import dev.negentropy.session.SessionService;
import dev.negentropy.session.View;
import dev.negentropy.sets.SetViews;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.web.http.Parameters;
import dev.negentropy.web.http.RequestBodies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.responses.ApiResponse;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.net.URI;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

@RestController
@RequestMapping("/v1")
@Tag(name = "Reconciling")
class SessionController {

    private final SessionService sessions;
    private final RestSessions shared;
    private final JsonMapper json;
    private final SetViews sets;
    private final EventViews events;
    private final RelaySettings relay;
    private final RequestBodies bodies;
    private final PublicUrl publicUrl;

    record SessionRequest(
            @Nullable String set,

            @Schema(
                    implementation = Object.class,
                    description = "In place of a set: a Nostr filter, or a list of them.")
            @Nullable
            JsonNode filter,

            @Schema(description = Parameters.SINCE) @Nullable
            String since,

            @Schema(description = Parameters.UNTIL) @Nullable
            String until,

            @Schema(description = Parameters.FRAME_SIZE_LIMIT) @Nullable
            Long frameSizeLimit) {}

    record SessionList(int total, List<Session.Overview> sessions) {}

    SessionController(
            SessionService sessions,
            RestSessions shared,
            JsonMapper json,
            SetViews sets,
            EventViews events,
            RelaySettings relay,
            RequestBodies bodies,
            PublicUrl publicUrl) {
        this.publicUrl = publicUrl;
        this.events = events;
        this.relay = relay;
        this.sessions = sessions;
        this.shared = shared;
        this.json = json;
        this.sets = sets;
        this.bodies = bodies;
    }

    @PostMapping("/sets/{set}/reconcile")
    @Operation(summary = "Answer one protocol message, on the set as it is now")
    @SetSchemas.ProtocolMessages
    Mono<ResponseEntity<byte[]>> reconcile(
            RequestContext context,
            @PathVariable String set,
            @RequestParam(required = false) @Nullable Long frameSizeLimit,
            @RequestParam(required = false) @Nullable String since,
            @RequestParam(required = false) @Nullable String until,
            ServerHttpRequest request) {
        View view = sets.view(context, new SetName(set), Parameters.window(since, until));
        return bodies.message(request, message -> sessions.respondOnce(view, frameSizeLimit, message));
    }

    @PostMapping(path = "/sessions", consumes = MediaType.APPLICATION_JSON_VALUE)
    @Operation(summary = "Open a session, which pins a snapshot")
    @ApiResponse(responseCode = "201", description = "The session")
    Mono<ResponseEntity<Session.Status>> openSession(RequestContext context, @RequestBody SessionRequest request) {
        return open(context, request)
                .flatMap(session -> shared.share(
                        context,
                        session,
                        json.writer().with(JsonWriteFeature.ESCAPE_NON_ASCII).writeValueAsString(request)))
                .map(status -> ResponseEntity.created(
                                URI.create(publicUrl.pathPrefix() + "/v1/sessions/" + status.id()))
                        .body(status));
    }

    @PostMapping("/sessions/{id}/messages")
    @Operation(summary = "Answer one protocol message, on the session's snapshot")
    @SetSchemas.ProtocolMessages
    Mono<ResponseEntity<byte[]>> sendMessage(
            RequestContext context, @PathVariable String id, ServerHttpRequest request) {
        return bodies.message(
                request,
                message -> shared.respond(
                        context, id, message, asked -> open(context, json.readValue(asked, SessionRequest.class))));
    }

    @GetMapping("/admin/sessions")
    @Operation(summary = "List the sessions that are open on this replica, busiest first")
    SessionList listSessions(@RequestParam(defaultValue = "100") long limit) {
        return new SessionList(sessions.count(), sessions.busiest(Parameters.pageSize(limit)));
    }

    @GetMapping("/sessions/{id}")
    @Operation(summary = "Tell a session's rounds and bytes so far")
    Mono<Session.Status> getSession(RequestContext context, @PathVariable String id) {
        return shared.describe(context, id);
    }

    @DeleteMapping("/sessions/{id}")
    @ResponseStatus(HttpStatus.NO_CONTENT)
    @Operation(summary = "Close a session")
    Mono<Void> closeSession(RequestContext context, @PathVariable String id) {
        return shared.close(context, id);
    }

    private Mono<Session> open(RequestContext context, SessionRequest request) {
        JsonNode filter = request.filter() == null || request.filter().isNull() ? null : request.filter();
        TimeWindow window = Parameters.window(request.since(), request.until());
        Function<View, Mono<Session>> opener = view -> sessions.open(context, view, request.frameSizeLimit());
        if (request.set() != null && filter == null) {
            return opener.apply(sets.view(context, new SetName(request.set()), window));
        }
        if (request.set() != null || filter == null) {
            throw Refusal.invalid("set", "A session needs either a set or a filter");
        }
        relay.require(RelaySettings.NIP_SYNC);
        long since = Parameters.seconds("since", request.since(), 0);
        long until = Parameters.seconds("until", request.until(), Long.MAX_VALUE);
        List<Filter> filters = FilterJson.readOneOrMore(filter).stream()
                .map(each -> each.withTimes(Math.max(since, each.since()), Math.min(until, each.until())))
                .toList();
        return events.use(context, filters, opener);
    }
}
