package dev.negentropy.relay.connection;

import dev.negentropy.access.Credential;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.access.enforcement.Authorizations;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.limits.RateLimits;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.Event;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Challenges and authenticates relay clients (NIP-42), and checks that they stay admitted. */
@Component
class ClientAuthentication {
    private final RelaySettings settings;
    private final RelayInformation information;
    private final Policies policies;
    private final Authorizations authorizations;
    private final RateLimits rates;

    ClientAuthentication(
            RelaySettings settings,
            RelayInformation information,
            Policies policies,
            Authorizations authorizations,
            RateLimits rates) {
        this.settings = settings;
        this.information = information;
        this.policies = policies;
        this.authorizations = authorizations;
        this.rates = rates;
    }

    /** Creates the state of a new client, and sends its challenge if the relay does so on connecting. */
    RelayClient greet(RequestContext context, Outbox outbox) {
        RelayClient client = new RelayClient(context, outbox, settings.supports(RelaySettings.NIP_AUTH));
        // Some clients authenticate in time only if challenged now. Others stall on a challenge that they ignore.
        if (information.challengesOnConnect()) {
            client.sendChallenge();
        }
        return client;
    }

    /** Authorizes the connection. Each rule change checks the client's current identities, and runs the callback. */
    Authorization authorize(RelayClient client, Runnable onRuleChange) {
        return authorizations.issue(client.context(), () -> {
            policies.checkAdmission(client.context());
            onRuleChange.run();
        });
    }

    /** Verifies an AUTH event, and adds its key to the client's principals. */
    Mono<Void> authenticate(RelayClient client, Event event) {
        return Mono.defer(() -> {
                    settings.require(RelaySettings.NIP_AUTH);
                    Credential answer = new Credential.ChallengeAnswer(
                            event, client.challenge().orElseThrow());
                    return rates.guardAuthentication(client.context(), policies.authenticate(client.context(), answer));
                })
                .doOnNext(context -> {
                    settings.limits().keyLimit().check(context.pubkeys().size(), "With this one, the number of keys");
                    client.setContext(context);
                })
                .then();
    }
}
