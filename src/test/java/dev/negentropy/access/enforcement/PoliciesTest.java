package dev.negentropy.access.enforcement;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.negentropy.access.AdmissionPolicy;
import dev.negentropy.access.AuthenticationPolicy;
import dev.negentropy.access.BroadcastPolicy;
import dev.negentropy.access.Credential;
import dev.negentropy.access.NegentropyPolicy;
import dev.negentropy.access.Principal;
import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.ResponsePolicy;
import dev.negentropy.access.Selection;
import dev.negentropy.access.SubscriptionPolicy;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.nostr.Filter;
import dev.negentropy.testing.Author;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import reactor.core.publisher.Mono;

/** Each stage alone, with a policy that an operator might add as a bean. */
class PoliciesTest {

    private static final RequestContext ANONYMOUS =
            RequestContext.anonymous(RequestContext.Caller.WEBSOCKET, null, Map.of());
    private static final Selection EVERYTHING = new Selection.OfEvents(List.of(Filter.ALL));

    private static final Author ALICE = Author.create();

    private static final Map<String, Consumer<Policies>> CHECKS = Map.of(
            "admission", policies -> policies.checkAdmission(ANONYMOUS),
            "write", policies -> policies.checkWrite(ANONYMOUS, new Write.OfEvent(ALICE.note(1))),
            "query", policies -> policies.checkQuery(ANONYMOUS, EVERYTHING),
            "subscription", policies -> policies.checkSubscription(ANONYMOUS, EVERYTHING),
            "negentropy", policies -> policies.checkReconciliation(ANONYMOUS, EVERYTHING));

    @Test
    void aPolicyRefusesAtItsOwnStageAndAQueryPolicyAtEveryRead() {
        assertThat(stagesRefusedBy((AdmissionPolicy) context -> refuse())).containsOnly("admission");
        assertThat(stagesRefusedBy((WritePolicy) (context, write) -> refuse())).containsOnly("write");
        assertThat(stagesRefusedBy((SubscriptionPolicy) (context, selection) -> refuse()))
                .containsOnly("subscription");
        assertThat(stagesRefusedBy((NegentropyPolicy) (context, selection) -> refuse()))
                .containsOnly("negentropy");
        assertThat(stagesRefusedBy((QueryPolicy) (context, selection) -> refuse()))
                .containsOnly("query", "subscription", "negentropy");
    }

    @Test
    void aQueryPolicyCanTellAReconciliation() {
        QueryPolicy policy = (context, selection) -> {
            if (context.negentropy()) {
                refuse();
            }
        };

        assertThat(stagesRefusedBy(policy)).containsOnly("negentropy");
    }

    @Test
    void theFirstPolicyThatRecognizesACredentialDecides() {
        Principal alice = Principal.of(ALICE.signer().pubkey());
        AuthenticationPolicy unaware = (context, credential) -> Mono.empty();
        AuthenticationPolicy aware = (context, credential) -> Mono.just(alice);
        Credential token = new Credential.Bearer("secret");

        assertThat(policies(unaware, aware)
                        .authenticate(ANONYMOUS, token)
                        .block()
                        .principals())
                .containsOnly(alice);
        assertThatThrownBy(
                        () -> policies(unaware).authenticate(ANONYMOUS, token).block())
                .isInstanceOf(Refusal.class);
        assertThat(token.toString()).doesNotContain("secret");
    }

    @Test
    void anEventIsDeliveredOnlyIfItIsVisibleAndBroadcast() {
        ResponsePolicy hideReactions = context -> List.of(new Visibility.Restriction(
                List.of(Filter.ALL.withKinds(Set.of(7))), List.of(Filter.ALL.withTimes(0, 5))));
        BroadcastPolicy onlyWithContent = (context, event) -> !event.content().isEmpty();

        assertThat(Stream.of(
                                ALICE.event(9, 1, "a"),
                                ALICE.event(9, 1, ""),
                                ALICE.event(9, 7, "a"),
                                ALICE.event(5, 7, "a"))
                        .map(policies(hideReactions, onlyWithContent).deliverableTo(ANONYMOUS)::test))
                .containsExactly(true, false, false, true);
    }

    private static void refuse() {
        throw new Refusal(Refusal.Code.BLOCKED, "No");
    }

    private static List<String> stagesRefusedBy(Object policy) {
        return CHECKS.keySet().stream()
                .filter(stage -> catchThrowable(() -> CHECKS.get(stage).accept(policies(policy))) != null)
                .toList();
    }

    private static Policies policies(Object... beans) {
        DefaultListableBeanFactory factory = new DefaultListableBeanFactory();
        Stream.of(beans).forEach(bean -> factory.registerSingleton(bean.toString(), bean));
        return new Policies(factory);
    }
}
