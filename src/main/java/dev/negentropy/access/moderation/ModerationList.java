package dev.negentropy.access.moderation;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.AddressRanges;
import dev.negentropy.nostr.Hex;
import dev.negentropy.nostr.Kinds;
import java.util.Locale;
import java.util.stream.Stream;

/** The lists that moderators keep. */
public enum ModerationList {
    /** May not publish or authenticate, and what they wrote is hidden. */
    BANNED_PUBKEYS,
    /** While it has entries, only they may publish. */
    ALLOWED_PUBKEYS,
    /** Hidden, and refused if published again. */
    BANNED_EVENTS,
    /** While it has entries, only those kinds are accepted. */
    ALLOWED_KINDS,
    DISALLOWED_KINDS,
    BLOCKED_ADDRESSES;

    public static ModerationList named(String name) {
        return Stream.of(values())
                .filter(list -> list.text().equals(name))
                .findAny()
                .orElseThrow(() -> new Refusal(
                        Refusal.Code.NOT_FOUND,
                        "The lists are "
                                + Stream.of(values()).map(ModerationList::text).toList()));
    }

    String text() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    /** Returns a value in this list's canonical form, or refuses it. */
    String canonical(String value) {
        return switch (this) {
            case BANNED_PUBKEYS, ALLOWED_PUBKEYS, BANNED_EVENTS -> {
                String hex = value.toLowerCase(Locale.ROOT);
                if (!Hex.isId(hex)) {
                    throw Refusal.invalid("value", "A key or an event's id must be 64 hex digits");
                }
                yield hex;
            }
            case ALLOWED_KINDS, DISALLOWED_KINDS -> {
                if (!value.matches("\\d{1,5}") || Integer.parseInt(value) > Kinds.MAX) {
                    throw Refusal.invalid("value", "A kind must be a whole number from 0 to " + Kinds.MAX);
                }
                yield Integer.valueOf(value).toString();
            }
            case BLOCKED_ADDRESSES -> AddressRanges.canonical(value);
        };
    }
}
