package dev.negentropy.access.limits;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.database.Tenant;
import dev.negentropy.nostr.InvalidInput;
import java.net.InetAddress;
import java.time.Duration;
import java.util.HexFormat;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Counts connections, failed authentications and messages, on this replica. */
@Component
public class RateLimits {

    /** One client usually controls a whole IPv6 /64, so that is counted as one address. */
    private static final int IPV6_NETWORK_BYTES = 8;

    private final RateLimit connections;
    private final RateLimit failures;
    private final RateLimit messages;

    RateLimits(AccessSettings settings) {
        AccessSettings.Rates rates = settings.rateLimits();
        this.connections = new RateLimit(rates.connections(), "connections", "connections");
        this.failures =
                new RateLimit(rates.failedAuthentications(), "failed-authentications", "failed authentications");
        this.messages = new RateLimit(rates.messages(), "messages", "messages and requests");
    }

    public static Duration period() {
        return RateLimit.PERIOD;
    }

    /** Returns the tenant that stands for the caller's address. */
    public static Tenant addressTenant(RequestContext context) {
        return new Tenant(address(context).findAny().orElse(""), true);
    }

    public void countConnection(RequestContext context) {
        callers(context).forEach(connections::count);
    }

    public void countMessage(RequestContext context) {
        callers(context).forEach(messages::count);
    }

    /**
     * After too many failures an address is refused even with a valid credential. Otherwise guessing would not be
     * slowed.
     */
    public <T> Mono<T> guardAuthentication(RequestContext context, Mono<T> attempt) {
        return Mono.defer(() -> {
            address(context).forEach(failures::checkNotExhausted);
            return attempt.doOnError(
                    RateLimits::isFailure, error -> address(context).forEach(failures::count));
        });
    }

    private static boolean isFailure(Throwable error) {
        return error instanceof InvalidInput
                || (error instanceof Refusal refusal && refusal.code() == Refusal.Code.UNAUTHENTICATED);
    }

    private static Stream<String> callers(RequestContext context) {
        return Stream.concat(address(context), context.principals().stream().map(Principal::identity));
    }

    private static Stream<String> address(RequestContext context) {
        return Stream.ofNullable(context.remoteAddress())
                .map(InetAddress::getAddress)
                .map(bytes -> HexFormat.of().formatHex(bytes, 0, Math.min(bytes.length, IPV6_NETWORK_BYTES)));
    }
}
