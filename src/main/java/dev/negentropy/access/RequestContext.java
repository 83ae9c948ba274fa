package dev.negentropy.access;

import dev.negentropy.protocol.Id;
import java.net.InetAddress;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What every policy stage knows about a request, on any transport. Immutable.
 *
 * @param principals the caller's authenticated identities; empty if it is anonymous. A relay client may have several
 * @param caller how the request arrived
 * @param remoteAddress the client's address, after trusted proxies; null for callers inside the service
 * @param subscriptionId the client's id for the subscription or reconciliation, or null outside one
 * @param peerId the peer whose worker made the request, or null
 * @param negentropy whether the request is part of a reconciliation
 * @param metadata facts about the connection, such as {@code origin} and {@code user-agent}
 */
public record RequestContext(
        Set<Principal> principals,
        Caller caller,
        @Nullable InetAddress remoteAddress,
        @Nullable String subscriptionId,
        @Nullable String peerId,
        boolean negentropy,
        Map<String, String> metadata) {

    private static final String GRANTED_SET = "peer-set";

    /** The service itself. */
    public static final RequestContext INTERNAL = anonymous(Caller.INTERNAL, null, Map.of());

    /** How a request arrived. */
    public enum Caller {
        /** An HTTP request. */
        HTTP,
        /** A message on a WebSocket. */
        WEBSOCKET,
        /** A peer's worker. */
        SYNC,
        /** Code inside the service. */
        INTERNAL
    }

    /**
     * Creates a context, and copies its collections.
     *
     * @param principals who the caller has proved to be
     * @param caller how the request came in
     * @param remoteAddress the client's address, or null
     * @param subscriptionId the client's name for a subscription or reconciliation, or null
     * @param peerId the peer that the request works for, or null
     * @param negentropy whether the request is part of a reconciliation
     * @param metadata facts about the connection
     */
    public RequestContext {
        principals = Set.copyOf(principals);
        metadata = Map.copyOf(metadata);
    }

    /**
     * {@return a context with no principals}
     *
     * @param caller how the request arrived
     * @param remoteAddress the client's address, or null
     * @param metadata facts about the connection
     */
    public static RequestContext anonymous(
            Caller caller, @Nullable InetAddress remoteAddress, Map<String, String> metadata) {
        return new RequestContext(Set.of(), caller, remoteAddress, null, null, false, metadata);
    }

    /**
     * {@return a copy with one more principal}
     *
     * @param principal an identity that has been authenticated
     */
    public RequestContext withPrincipal(Principal principal) {
        Set<Principal> more = new HashSet<>(principals);
        more.add(principal);
        return new RequestContext(more, caller, remoteAddress, subscriptionId, peerId, negentropy, metadata);
    }

    /**
     * {@return a copy that belongs to a subscription or reconciliation}
     *
     * @param id the client's id for it
     */
    public RequestContext withSubscriptionId(String id) {
        return new RequestContext(principals, caller, remoteAddress, id, peerId, negentropy, metadata);
    }

    /** {@return the Nostr keys that the caller has authenticated with} */
    public Set<Id> pubkeys() {
        return principals.stream()
                .filter(principal -> principal.type() == Principal.Type.PUBKEY)
                .map(principal -> Id.fromHex(principal.name()))
                .collect(Collectors.toUnmodifiableSet());
    }

    /**
     * {@return a copy that needs no grant for one set} A peer's worker uses it for a set that it syncs, and an Evolu
     * client's socket for the set of the owner that a message names.
     *
     * @param set the set's name
     */
    public RequestContext grantedSet(String set) {
        Map<String, String> more = new HashMap<>(metadata);
        more.put(GRANTED_SET, set);
        return new RequestContext(principals, caller, remoteAddress, subscriptionId, peerId, negentropy, more);
    }

    /** {@return whether the caller holds the admin token or is the service itself} An admin grant does not count. */
    public boolean isTrusted() {
        return caller == Caller.INTERNAL || principals.contains(Principal.ADMIN);
    }

    /** {@return whether the caller has no principal and is not the service itself} */
    public boolean isAnonymous() {
        return principals.isEmpty() && caller != Caller.INTERNAL;
    }

    /** {@return the caller's principals in a form that is safe to log and to store} */
    public String describeCaller() {
        return principals.isEmpty()
                ? (isAnonymous() ? "anonymous" : "service")
                : principals.stream()
                        .map(Principal::identity)
                        .sorted()
                        .collect(Collectors.joining(" "))
                        .replaceAll("\\p{Cntrl}", "?");
    }

    /** {@return the transport, principals, address, subscription and peer as one line for the log} */
    public String describe() {
        return "caller=" + caller.name().toLowerCase(Locale.ROOT) + " principal=" + describeCaller()
                + (remoteAddress == null ? "" : " address=" + remoteAddress.getHostAddress())
                + (subscriptionId == null ? "" : " subscription=" + Refusal.quote(subscriptionId))
                + (peerId == null ? "" : " peer=" + peerId);
    }

    /**
     * {@return a refusal to throw: {@code unauthenticated} if the caller is anonymous, and otherwise {@code forbidden}}
     *
     * @param reason one sentence for the client
     */
    public Refusal denied(String reason) {
        return new Refusal(isAnonymous() ? Refusal.Code.UNAUTHENTICATED : Refusal.Code.FORBIDDEN, reason);
    }
}
