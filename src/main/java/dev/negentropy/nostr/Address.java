package dev.negentropy.nostr;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.protocol.Id;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Identifies all versions of one replaceable or addressable event (NIP-01). Immutable.
 *
 * @param kind the events' kind
 * @param author the events' public key
 * @param identifier the {@code d} tag's value; always empty for a replaceable kind
 */
public record Address(int kind, Id author, String identifier) {

    private static final Pattern FORM = Pattern.compile("(\\d{1,5}):([0-9a-f]{64})(?::(.*))?", Pattern.DOTALL);

    /**
     * Parses the value of an {@code a} tag.
     *
     * @param text {@code kind:pubkey:identifier}, where the last part is optional
     * @return the address, or empty if the text is malformed
     */
    public static Optional<Address> parse(String text) {
        Matcher parts = FORM.matcher(text);
        return parts.matches()
                ? Optional.of(new Address(
                        Integer.parseInt(parts.group(1)),
                        Id.fromHex(parts.group(2)),
                        requireNonNullElse(parts.group(3), "")))
                : Optional.empty();
    }

    /** Returns the address as an {@code a} tag writes it. */
    @Override
    public String toString() {
        return kind + ":" + author + ":" + identifier;
    }
}
