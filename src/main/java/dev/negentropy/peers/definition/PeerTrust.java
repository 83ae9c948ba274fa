package dev.negentropy.peers.definition;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How a peer is authenticated: by a pinned key, by the system's certificate authorities, or not at all. */
public record PeerTrust(String mode, List<String> pins) {

    private static final String PINNED = "pinned";
    private static final String PLAINTEXT = "plaintext";
    private static final Pattern PIN = Pattern.compile("[A-Za-z0-9+/]{43}=");

    static PeerTrust of(PeerJson.@Nullable Tls given, boolean secureUrl) {
        String mode = given == null ? PINNED : requireNonNullElse(given.mode(), PINNED);
        List<String> pins = given == null ? List.of() : requireNonNullElse(given.pins(), List.of());
        if (!Set.of(PINNED, "system", PLAINTEXT).contains(mode)) {
            throw Refusal.invalid("tls.mode", "tls.mode must be pinned, system or plaintext");
        }
        if (secureUrl == mode.equals(PLAINTEXT)) {
            throw Refusal.invalid(
                    "tls.mode", "A ws or http URL needs tls.mode set to plaintext, and no other URL may have that");
        }
        if (pins.isEmpty() == mode.equals(PINNED)) {
            throw Refusal.invalid(
                    "tls.pins", "The mode pinned, which is the default, needs tls.pins, and no other mode takes any");
        }
        if (!pins.stream().map(String::valueOf).allMatch(PIN.asMatchPredicate())) {
            throw Refusal.invalid("tls.pins", "A pin is the Base64 of a SHA-256: 44 characters");
        }
        return new PeerTrust(mode, List.copyOf(pins));
    }

    PeerJson.Tls toJson() {
        return new PeerJson.Tls(mode, pins.isEmpty() ? null : pins);
    }

    public boolean isPinned() {
        return mode.equals(PINNED);
    }
}
