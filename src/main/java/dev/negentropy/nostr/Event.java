package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A Nostr event (NIP-01).
 *
 * <p>The constructor validates and copies nothing. Events that the service parses are well-formed and immutable, and
 * those given to a write policy have also passed {@link #verify}.
 *
 * <pre>{@code
 * boolean mentionsAlice = event.kind() == 1 && event.ids("p").anyMatch(alice::equals);
 * }</pre>
 *
 * @param id the SHA-256 of the serialized event
 * @param pubkey the author's public key
 * @param createdAt in seconds since the epoch; never negative
 * @param kind from 0 to 65535
 * @param tags each a name followed by its values
 * @param content any text
 * @param sig the BIP-340 signature of the id, as 128 hex digits
 */
public record Event(Id id, Id pubkey, long createdAt, int kind, List<List<String>> tags, String content, String sig) {

    private static final Pattern SECONDS = Pattern.compile("\\d{1,18}");

    /**
     * Checks the id and the signature.
     *
     * @throws InvalidInput if the id is not the event's hash, or the signature is not the author's
     */
    public void verify() {
        // NIP-01 leaves rare control characters bare, where JSON.stringify and so most clients escape them.
        if (!id.equals(hash(JsonText.standard())) && !id.equals(hash(JsonText.withBareControls()))) {
            throw new InvalidInput("The id is not the hash of the event");
        }
        if (!Schnorr.verify(HexFormat.of().parseHex(sig), id, pubkey)) {
            throw new InvalidInput("The signature does not match the pubkey");
        }
    }

    /**
     * {@return the first value of each tag with a name, in order}
     *
     * @param name the tag's name, such as {@code p}
     */
    public Stream<String> values(String name) {
        return tags.stream()
                .filter(tag -> tag.size() > 1 && tag.get(0).equals(name))
                .map(tag -> tag.get(1));
    }

    /**
     * {@return the first of {@link #values}, if there is one}
     *
     * @param name the tag's name
     */
    public Optional<String> value(String name) {
        // A loop, since every write asks for several tags.
        for (List<String> tag : tags) {
            if (tag.size() > 1 && tag.get(0).equals(name)) {
                return Optional.of(tag.get(1));
            }
        }
        return Optional.empty();
    }

    /**
     * {@return those of {@link #values} that are ids or public keys, skipping the others}
     *
     * @param name the tag's name, such as {@code e} or {@code p}
     */
    public Stream<Id> ids(String name) {
        return values(name).filter(Hex::isId).map(Id::fromHex);
    }

    /** {@return the tags that filters can match: those with a one-letter name and a value} */
    public Stream<TagValue> indexedTags() {
        return tags.stream()
                .filter(tag -> tag.size() > 1 && TagValue.isIndexed(tag.get(0)))
                .map(tag -> new TagValue(tag.get(0).charAt(0), tag.get(1)));
    }

    /** {@return the event's address, or empty if its kind is neither replaceable nor addressable} */
    public Optional<Address> address() {
        if (Kinds.isAddressable(kind)) {
            return Optional.of(new Address(kind, pubkey, value("d").orElse("")));
        }
        return Kinds.isReplaceable(kind) ? Optional.of(new Address(kind, pubkey, "")) : Optional.empty();
    }

    /** {@return the expiry in epoch seconds (NIP-40), or empty if the {@code expiration} tag is absent or malformed} */
    public Optional<Long> expiresAt() {
        return value("expiration").filter(SECONDS.asMatchPredicate()).map(Long::valueOf);
    }

    /**
     * {@return whether the event has expired}
     *
     * @param now the current time
     */
    public boolean hasExpired(Instant now) {
        return expiresAt().filter(time -> time <= now.getEpochSecond()).isPresent();
    }

    /** {@return whether only its author may publish it (NIP-70)} */
    public boolean isProtected() {
        for (List<String> tag : tags) {
            if (!tag.isEmpty() && tag.get(0).equals("-")) {
                return true;
            }
        }
        return false;
    }

    /** {@return the timestamp and id by which the event is reconciled} */
    public Item item() {
        return new Item(createdAt, id);
    }

    /** {@return the event as compact JSON in UTF-8} */
    public byte[] toJson() {
        return JsonText.standard()
                .raw("{\"id\":\"" + id + "\",\"pubkey\":\"" + pubkey + "\",\"created_at\":" + createdAt + ",\"kind\":"
                        + kind + ",\"tags\":")
                .tags(tags)
                .raw(",\"content\":")
                .string(content)
                .raw(",\"sig\":\"" + sig + "\"}")
                .toBytes();
    }

    Id hash(JsonText text) {
        return Id.sha256(text.raw("[0,\"" + pubkey + "\"," + createdAt + "," + kind + ",")
                .tags(tags)
                .raw(",")
                .string(content)
                .raw("]")
                .toBytes());
    }
}
