package dev.negentropy.access.enforcement;

import dev.negentropy.access.AdmissionPolicy;
import dev.negentropy.access.AuthenticationPolicy;
import dev.negentropy.access.BroadcastPolicy;
import dev.negentropy.access.Credential;
import dev.negentropy.access.NegentropyPolicy;
import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.ResponsePolicy;
import dev.negentropy.access.Selection;
import dev.negentropy.access.SubscriptionPolicy;
import dev.negentropy.access.Visibility;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.nostr.Event;
import java.util.List;
import java.util.function.Predicate;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs the eight policy stages. Every bean that implements a stage takes part in it, in {@code @Order}. */
@Component
public class Policies {

    private final List<AdmissionPolicy> admission;
    private final List<AuthenticationPolicy> authentication;
    private final List<WritePolicy> write;
    private final List<QueryPolicy> query;
    private final List<SubscriptionPolicy> subscription;
    private final List<NegentropyPolicy> negentropy;
    private final List<ResponsePolicy> response;
    private final List<BroadcastPolicy> broadcast;

    Policies(BeanFactory beans) {
        this.admission = all(beans, AdmissionPolicy.class);
        this.authentication = all(beans, AuthenticationPolicy.class);
        this.write = all(beans, WritePolicy.class);
        this.query = all(beans, QueryPolicy.class);
        this.subscription = all(beans, SubscriptionPolicy.class);
        this.negentropy = all(beans, NegentropyPolicy.class);
        this.response = all(beans, ResponsePolicy.class);
        this.broadcast = all(beans, BroadcastPolicy.class);
    }

    public void checkAdmission(RequestContext context) {
        admission.forEach(policy -> policy.checkAdmission(context));
    }

    /** Emits the context with the credential's principal added. A credential that no policy recognizes is refused. */
    public Mono<RequestContext> authenticate(RequestContext context, Credential credential) {
        return Flux.fromIterable(authentication)
                .concatMap(policy -> policy.authenticate(context, credential))
                .next()
                .map(context::withPrincipal)
                .doOnNext(this::checkAdmission)
                .switchIfEmpty(Mono.error(() -> new Refusal(Refusal.Code.UNAUTHENTICATED, "The token is not valid")));
    }

    public void checkWrite(RequestContext context, Write what) {
        write.forEach(policy -> policy.checkWrite(context, what));
    }

    public void checkQuery(RequestContext context, Selection selection) {
        query.forEach(policy -> policy.checkQuery(context, selection));
    }

    /** Runs the query stage too, so that subscribing cannot bypass it. */
    public void checkSubscription(RequestContext context, Selection selection) {
        checkQuery(context, selection);
        subscription.forEach(policy -> policy.checkSubscription(context, selection));
    }

    /** Runs the query stage too, so that reconciling cannot bypass it. */
    public void checkReconciliation(RequestContext context, Selection selection) {
        RequestContext reconciling = new RequestContext(
                context.principals(),
                context.caller(),
                context.remoteAddress(),
                context.subscriptionId(),
                context.peerId(),
                true,
                context.metadata());
        checkQuery(reconciling, selection);
        negentropy.forEach(policy -> policy.checkReconciliation(reconciling, selection));
    }

    public Visibility visibility(RequestContext context) {
        return new Visibility(response.stream()
                .flatMap(policy -> policy.restrictions(context).stream())
                .toList());
    }

    /** Returns a predicate for the new events that the caller may be sent, under the current rules. */
    public Predicate<Event> deliverableTo(RequestContext context) {
        Visibility visibility = visibility(context);
        return event ->
                visibility.allows(event) && broadcast.stream().allMatch(policy -> policy.mayDeliver(context, event));
    }

    private static <T> List<T> all(BeanFactory beans, Class<T> stage) {
        return beans.getBeanProvider(stage).orderedStream().toList();
    }
}
