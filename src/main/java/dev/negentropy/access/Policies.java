package dev.negentropy.access;

import java.util.List;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Runs the policy stages. Every bean that implements a stage takes part in it, in {@code @Order}. */
@Component
public class Policies {

    private final List<AdmissionPolicy> admission;
    private final List<AuthenticationPolicy> authentication;
    private final List<WritePolicy> write;
    private final List<QueryPolicy> query;

    Policies(
            List<AdmissionPolicy> admission,
            List<AuthenticationPolicy> authentication,
            List<WritePolicy> write,
            List<QueryPolicy> query) {
        this.admission = admission;
        this.authentication = authentication;
        this.write = write;
        this.query = query;
    }

    public void checkAdmission(RequestContext context) {
        admission.forEach(policy -> policy.checkAdmission(context));
    }

    /** Emits the context with the credential's principal added. A credential that no policy knows is refused. */
    public Mono<RequestContext> authenticate(RequestContext context, Credential credential) {
        return Flux.fromIterable(authentication)
                .concatMap(policy -> policy.authenticate(context, credential))
                .next()
                .map(context::withPrincipal)
                .switchIfEmpty(Mono.error(() -> new Refusal(Refusal.Code.UNAUTHENTICATED, "The token is not valid")));
    }

    public void checkWrite(RequestContext context, Write what) {
        write.forEach(policy -> policy.checkWrite(context, what));
    }

    public void checkQuery(RequestContext context, Selection selection) {
        query.forEach(policy -> policy.checkQuery(context, selection));
    }
}
