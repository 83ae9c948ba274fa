package dev.negentropy.access.auth;

import dev.negentropy.access.AuthenticationPolicy;
import dev.negentropy.access.Credential;
import dev.negentropy.access.Principal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Authenticates the key that recently signed this connection's challenge for this relay (NIP-42). */
@Component
class ChallengeAuthentication implements AuthenticationPolicy {

    private static final Duration CLOCK_TOLERANCE = Duration.ofMinutes(10);

    private final PublicUrl publicUrl;
    private final RuleStore rules;
    private final Clock clock;

    ChallengeAuthentication(PublicUrl publicUrl, RuleStore rules, Clock clock) {
        this.rules = rules;
        this.publicUrl = publicUrl;
        this.clock = clock;
    }

    @Override
    public Mono<Principal> authenticate(RequestContext context, Credential credential) {
        return credential instanceof Credential.ChallengeAnswer answer
                ? Mono.fromSupplier(() -> signerOf(answer)).delayUntil(principal -> rules.refresh())
                : Mono.empty();
    }

    private Principal signerOf(Credential.ChallengeAnswer answer) {
        Event event = answer.event();
        if (event.kind() != Kinds.CLIENT_AUTH) {
            throw new InvalidInput("An AUTH event must have the kind " + Kinds.CLIENT_AUTH);
        }
        if (Math.abs(event.createdAt() - clock.instant().getEpochSecond()) > CLOCK_TOLERANCE.toSeconds()) {
            throw new InvalidInput(
                    "An AUTH event must be dated within " + CLOCK_TOLERANCE.toMinutes() + " minutes of now");
        }
        if (!event.value("challenge").equals(Optional.of(answer.challenge()))) {
            throw new InvalidInput("The challenge is not the one that this connection was given");
        }
        if (event.value("relay").filter(publicUrl::isRelay).isEmpty()) {
            throw new InvalidInput("The relay tag names another relay: " + publicUrl.advice());
        }
        event.verify();
        return Principal.of(event.pubkey());
    }
}
