package dev.negentropy.web.spool;

import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.database.Tenant;
import java.util.function.Function;
import org.springframework.stereotype.Component;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** Creates spools, and limits the temporary disk that they take together and for each tenant. */
@Component
public class Spools {

    private final Limit diskLimit;
    private final AsyncSemaphore disk;

    Spools(Limits limits) {
        this.diskLimit = limits.temporaryDiskLimit();
        this.disk = AsyncSemaphore.withShares(diskLimit.most());
    }

    /** Creates a spool and releases it when the work ends. {@code subject} begins the refusal of a body over the limit. */
    public <T> Mono<T> using(Limit limit, String subject, Function<Spool, Mono<T>> work) {
        return Mono.deferContextual(context -> Mono.using(
                () -> new Spool(limit, subject, bytes -> reserve(Tenant.of(context), bytes)), work, Spool::release));
    }

    /** It cannot wait: half-written files would be waiting for each other, and a diff would keep its connection. */
    private Disposable reserve(Tenant tenant, long bytes) {
        return disk.tryAcquire(tenant, bytes).orElseThrow(() -> diskLimit.shareExceeded("the temporary disk's bytes"));
    }
}
