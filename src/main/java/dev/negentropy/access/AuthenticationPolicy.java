package dev.negentropy.access;

import reactor.core.publisher.Mono;

/**
 * The second stage: turns a credential into a principal.
 *
 * <p>Policies are tried in order, and the first that emits a principal or an error decides. If none recognizes the
 * credential, the request is refused as unauthenticated. Implementations must be thread-safe and must not block.
 *
 * <pre>{@code
 * AuthenticationPolicy sessions = (context, credential) -> credential instanceof Credential.Bearer bearer
 *         ? users.findBySession(bearer.token()).map(user -> new Principal(Principal.Type.SUBJECT, user.id()))
 *         : Mono.empty();
 * }</pre>
 */
@FunctionalInterface
public interface AuthenticationPolicy {

    /**
     * Verifies a credential.
     *
     * @param context the caller, without the principal that this credential proves
     * @param credential what the caller presented
     * @return the principal; empty if this policy does not recognize the credential; or a {@link Refusal} as an error
     *     if it recognizes the credential and rejects it
     */
    Mono<Principal> authenticate(RequestContext context, Credential credential);
}
