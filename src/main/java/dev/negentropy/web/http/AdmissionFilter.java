package dev.negentropy.web.http;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.AccessSettings;
import dev.negentropy.access.limits.AddressRanges;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.database.StartupFailure;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import reactor.core.publisher.Mono;

/** Runs the first policy stage on every request, before anything else is done with it. */
@Component
@Order(Ordered.HIGHEST_PRECEDENCE + 10)
public class AdmissionFilter implements WebFilter {

    /** The attribute that holds the request's {@link RequestContext}. */
    public static final String CONTEXT = "dev.negentropy.context";

    private static final Set<String> PROBES = Set.of("/actuator/health/liveness", "/actuator/health/readiness");
    private static final Pattern WITH_PORT = Pattern.compile("^(?:\\[(.*)]|([\\d.]+))(?::\\d+)?$");

    private final Policies policies;
    private final AddressRanges proxies;

    AdmissionFilter(Policies policies, AccessSettings settings) {
        this.policies = policies;
        try {
            this.proxies = new AddressRanges(settings.trustedProxies());
        } catch (Refusal invalid) {
            throw new StartupFailure(
                    "negentropy.trusted-proxies: " + invalid.reason(), "List addresses, or ranges such as 10.0.0.0/8.");
        }
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        return Mono.defer(() -> {
            ServerHttpRequest request = exchange.getRequest();
            RequestContext context = anonymous(request);
            // Probes are exempt, so that blocking an address cannot make the orchestrator restart the service.
            if (!PROBES.contains(request.getPath().pathWithinApplication().value())) {
                policies.checkAdmission(context);
            }
            // Spring would drop what follows it, and so take /v1/sets/a;b for /v1/sets/a.
            if (request.getPath().value().contains(";")) {
                throw new Refusal(Refusal.Code.INVALID_REQUEST, "A path may not contain a semicolon");
            }
            exchange.getAttributes().put(CONTEXT, context);
            return chain.filter(exchange)
                    .contextWrite(RateLimits.addressTenant(context).asContext());
        });
    }

    private RequestContext anonymous(ServerHttpRequest request) {
        Map<String, String> metadata = new HashMap<>();
        for (String name : List.of("origin", "user-agent")) {
            String value = request.getHeaders().getFirst(name);
            if (value != null) {
                metadata.put(name, value);
            }
        }
        boolean socket = "websocket".equalsIgnoreCase(request.getHeaders().getUpgrade());
        return RequestContext.anonymous(
                socket ? RequestContext.Caller.WEBSOCKET : RequestContext.Caller.HTTP,
                clientAddress(request),
                metadata);
    }

    /**
     * Each proxy appends its client's address, so the list is reliable from its end back to the first untrusted
     * address.
     */
    private @Nullable InetAddress clientAddress(ServerHttpRequest request) {
        InetSocketAddress remote = request.getRemoteAddress();
        InetAddress address = remote == null ? null : remote.getAddress();
        String[] hops = String.join(",", request.getHeaders().getOrEmpty("X-Forwarded-For"))
                .split(",", -1);
        for (int i = hops.length - 1; i >= 0 && address != null && proxies.contains(address); i--) {
            // Some proxies add the port.
            Optional<InetAddress> earlier =
                    AddressRanges.address(WITH_PORT.matcher(hops[i].strip()).replaceFirst("$1$2"));
            if (earlier.isEmpty()) {
                break;
            }
            address = earlier.get();
        }
        return address;
    }
}
