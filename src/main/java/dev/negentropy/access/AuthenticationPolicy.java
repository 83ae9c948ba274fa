package dev.negentropy.access;

import reactor.core.publisher.Mono;

/** The second stage: who a credential proves the caller to be. The first policy that knows it decides. */
@FunctionalInterface
public interface AuthenticationPolicy {

    /** Emits the principal, or nothing if this policy does not know the credential, or a {@link Refusal}. */
    Mono<Principal> authenticate(RequestContext context, Credential credential);
}
