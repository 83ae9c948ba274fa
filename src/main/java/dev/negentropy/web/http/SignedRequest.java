package dev.negentropy.web.http;

import dev.negentropy.access.Credential;
import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.protocol.Id;
import dev.negentropy.web.spool.Spool;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

/** A request with a NIP-98 proof. Its body is spooled so that it can be hashed, and is then read from the spool. */
final class SignedRequest {

    private static final int PROOF_DEPTH = 4;

    private final ServerWebExchange exchange;
    private final Spool body;
    private final RequestBodies bodies;
    private final EarlyGrantCheck grants;

    SignedRequest(ServerWebExchange exchange, Spool body, RequestBodies bodies, EarlyGrantCheck grants) {
        this.grants = grants;
        this.exchange = exchange;
        this.body = body;
        this.bodies = bodies;
    }

    Credential proof(String base64) {
        ServerHttpRequest request = exchange.getRequest();
        String query = request.getURI().getRawQuery();
        // An upgrade request has no body, and reading one would consume the socket's input.
        Mono<Void> receiving =
                request.getHeaders().getUpgrade() != null && request.getMethod().equals(HttpMethod.GET)
                        ? Mono.empty()
                        : bodies.fill(request, body);
        try {
            Event event = EventJson.read(
                    new BoundedJson(PROOF_DEPTH).read(Base64.getDecoder().decode(base64)));
            RequestContext anonymous = exchange.getRequiredAttribute(AdmissionFilter.CONTEXT);
            // The hash is asked for only after the signature has been verified.
            Mono<Void> checking = grants.checkSigner(anonymous.withPrincipal(Principal.of(event.pubkey())), request);
            return new Credential.HttpProof(
                    event,
                    request.getMethod().name(),
                    request.getPath().pathWithinApplication().value() + (query == null ? "" : "?" + query),
                    checking.then(receiving).then(Mono.defer(() -> body.read(SignedRequest::sha256))));
        } catch (IllegalArgumentException | InvalidInput e) {
            throw new Refusal(
                    Refusal.Code.UNAUTHENTICATED, "Authorization: Nostr must be followed by an event, in Base64");
        }
    }

    /** Returns the exchange with the body that was hashed. */
    ServerWebExchange verified() {
        return exchange.mutate()
                .request(new SpooledRequest(exchange.getRequest(), body))
                .build();
    }

    private static Id sha256(InputStream contents) throws IOException {
        try {
            DigestInputStream digesting = new DigestInputStream(contents, MessageDigest.getInstance("SHA-256"));
            digesting.transferTo(OutputStream.nullOutputStream());
            return Id.of(digesting.getMessageDigest().digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK must provide SHA-256", e);
        }
    }
}
