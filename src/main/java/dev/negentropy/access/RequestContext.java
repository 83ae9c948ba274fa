package dev.negentropy.access;

import dev.negentropy.protocol.Id;
import java.net.InetAddress;
import java.util.HashSet;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * What every policy stage knows about a request, however it came in.
 *
 * @param principals who the caller has proved to be; none if anonymous
 * @param remoteAddress null for callers inside the service
 * @param subscriptionId the client's name for the subscription or reconciliation that this request belongs to
 * @param peerId the peer that this request works for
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

    private static final String PEER_SET = "peer-set";

    /** The service itself. */
    public static final RequestContext INTERNAL = anonymous(Caller.INTERNAL, null, Map.of());

    /** The way by which a request came in. */
    public enum Caller {
        HTTP,
        WEBSOCKET,
        /** A peer's worker. */
        SYNC,
        /** Code inside the service. */
        INTERNAL
    }

    public RequestContext {
        principals = Set.copyOf(principals);
        metadata = Map.copyOf(metadata);
    }

    public static RequestContext anonymous(
            Caller caller, @Nullable InetAddress remoteAddress, Map<String, String> metadata) {
        return new RequestContext(Set.of(), caller, remoteAddress, null, null, false, metadata);
    }

    public RequestContext withPrincipal(Principal principal) {
        Set<Principal> more = new HashSet<>(principals);
        more.add(principal);
        return new RequestContext(more, caller, remoteAddress, subscriptionId, peerId, negentropy, metadata);
    }

    public RequestContext withSubscriptionId(String id) {
        return new RequestContext(principals, caller, remoteAddress, id, peerId, negentropy, metadata);
    }

    /** Returns the Nostr keys that the caller has proved to hold. */
    public Set<Id> pubkeys() {
        return principals.stream()
                .filter(principal -> principal.type() == Principal.Type.PUBKEY)
                .map(principal -> Id.fromHex(principal.name()))
                .collect(Collectors.toUnmodifiableSet());
    }

    /** Returns the context of a peer's worker while it syncs one of the sets that the peer is defined with. */
    public RequestContext grantedSet(String set) {
        return new RequestContext(
                principals, caller, remoteAddress, subscriptionId, peerId, negentropy, Map.of(PEER_SET, set));
    }

    /** Tells whether the caller holds the admin token, or is the service itself. */
    public boolean isTrusted() {
        return caller == Caller.INTERNAL || principals.contains(Principal.ADMIN);
    }

    public boolean isAnonymous() {
        return principals.isEmpty() && caller != Caller.INTERNAL;
    }

    /** Names the caller's principals, in a form that is safe to log and to store. */
    public String describeCaller() {
        return principals.isEmpty()
                ? (isAnonymous() ? "anonymous" : "service")
                : principals.stream()
                        .map(Principal::identity)
                        .sorted()
                        .collect(Collectors.joining(" "))
                        .replaceAll("\\p{Cntrl}", "?");
    }

    /** Returns who is asking, and by what way, for the log. */
    public String describe() {
        return "caller=" + caller.name().toLowerCase(Locale.ROOT) + " principal=" + describeCaller()
                + (remoteAddress == null ? "" : " address=" + remoteAddress.getHostAddress())
                + (subscriptionId == null ? "" : " subscription=" + Refusal.quote(subscriptionId))
                + (peerId == null ? "" : " peer=" + peerId);
    }

    /** Refuses this caller: as unauthenticated if signing in could help, and otherwise as forbidden. */
    public Refusal denied(String reason) {
        return new Refusal(isAnonymous() ? Refusal.Code.UNAUTHENTICATED : Refusal.Code.FORBIDDEN, reason);
    }
}
