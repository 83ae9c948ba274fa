package dev.negentropy.web.http;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.Selection;
import dev.negentropy.access.Write;
import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.rules.RuleStore;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.PathContainer;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import reactor.core.publisher.Mono;

/**
 * Refuses a caller that lacks a route's grant before its body can reach the disk. It only saves work: the route still
 * runs every policy.
 */
@Component
class EarlyGrantCheck {

    private static final List<PathPattern> SET_WRITES =
            belowSet("records", "records/delete", "records/replace", "keys/{key}");
    private static final List<PathPattern> SET_READS =
            belowSet("records/fetch", "records/existing", "records/wanted", "diff", "reconcile");

    private final Acl acl;
    private final RuleStore rules;

    EarlyGrantCheck(Acl acl, RuleStore rules) {
        this.acl = acl;
        this.rules = rules;
    }

    void check(RequestContext caller, ServerHttpRequest request) {
        if (!mayReachDisk(request)) {
            return;
        }
        PathContainer path = request.getPath().pathWithinApplication();
        setIn(path, SET_WRITES).ifPresent(set -> acl.checkWrite(caller, new Write.Records(set)));
        setIn(path, SET_READS).ifPresent(set -> acl.checkQuery(caller, new Selection.OfSet(set)));
        if (AccessFilter.ADMIN.matches(path)) {
            acl.requireAdmin(caller);
        }
    }

    /** Checks the signer of a NIP-98 proof, which is authenticated only once its body has been hashed. */
    Mono<Void> checkSigner(RequestContext signer, ServerHttpRequest request) {
        return mayReachDisk(request)
                ? rules.refresh().then(Mono.fromRunnable(() -> check(signer, request)))
                : Mono.empty();
    }

    private static boolean mayReachDisk(ServerHttpRequest request) {
        // A small body may be gzip, declared or not, and inflate to a large one.
        return Set.of(HttpMethod.POST, HttpMethod.PUT).contains(request.getMethod())
                && request.getHeaders().getContentLength() != 0;
    }

    private static Optional<String> setIn(PathContainer path, List<PathPattern> routes) {
        return routes.stream()
                .flatMap(route -> Stream.ofNullable(route.matchAndExtract(path)))
                .flatMap(match -> Stream.ofNullable(match.getUriVariables().get("set")))
                .findAny();
    }

    private static List<PathPattern> belowSet(String... routes) {
        return Stream.of(routes)
                .map(route -> PathPatternParser.defaultInstance.parse("/v1/sets/{set}/" + route))
                .toList();
    }
}
