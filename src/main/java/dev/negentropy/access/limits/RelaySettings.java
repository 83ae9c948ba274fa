package dev.negentropy.access.limits;

import dev.negentropy.access.Refusal;
import dev.negentropy.nostr.Hex;
import dev.negentropy.nostr.Kinds;
import java.util.Set;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The relay's settings, which {@code application.yml} explains. */
@ConfigurationProperties("negentropy.relay")
public record RelaySettings(
        boolean enabled,
        String name,
        String description,
        String contact,
        String icon,
        String pubkey,
        @DefaultValue Set<Integer> disabledNips,
        @DefaultValue Set<Integer> privateKinds,
        @DefaultValue Set<Integer> searchKinds,
        boolean requireAuthToRead,
        boolean requireAuthToWrite,
        boolean alwaysChallenge,
        @DefaultValue("true") boolean compression,
        RelayLimits limits) {

    public static final int NIP_BASIC = 1;
    public static final int NIP_AUTH = 42;
    public static final int NIP_COUNT = 45;
    public static final int NIP_SEARCH = 50;
    public static final int NIP_END_HINTS = 67;
    public static final int NIP_SYNC = 77;

    public RelaySettings {
        if (!pubkey.isEmpty() && !Hex.isId(pubkey)) {
            throw new IllegalArgumentException("negentropy.relay.pubkey must be 64 lower-case hex digits");
        }
        if (!Set.of(NIP_AUTH, NIP_COUNT, NIP_END_HINTS, NIP_SYNC).containsAll(disabledNips)) {
            throw new IllegalArgumentException("negentropy.relay.disabled-nips may hold only 42, 45, 67 and 77");
        }
        if (searchKinds.stream().anyMatch(kind -> kind < 0 || kind > Kinds.MAX)) {
            throw new IllegalArgumentException("Each of negentropy.relay.search-kinds must be from 0 to " + Kinds.MAX);
        }
    }

    public boolean supports(int nip) {
        return enabled && !disabledNips.contains(nip) && !(nip == NIP_SEARCH && searchKinds.isEmpty());
    }

    /** Refuses a request for a feature that is switched off. */
    public void require(int nip) {
        if (!supports(nip)) {
            throw new Refusal(
                    Refusal.Code.BLOCKED,
                    enabled
                            ? "NIP-" + nip + " is switched off (negentropy.relay.disabled-nips)"
                            : "The relay is switched off (negentropy.relay.enabled)");
        }
    }
}
