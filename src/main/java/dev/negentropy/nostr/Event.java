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
 * A well-formed event (NIP-01). Whether its id and signature hold is for {@link #verify} to say.
 *
 * @param createdAt in seconds since the epoch; never negative
 * @param sig 128 hex digits
 */
public record Event(Id id, Id pubkey, long createdAt, int kind, List<List<String>> tags, String content, String sig) {

    private static final Pattern SECONDS = Pattern.compile("\\d{1,18}");

    /** Throws {@link InvalidInput} unless the id is the event's hash, and its author has signed it. */
    public void verify() {
        // NIP-01 leaves rare control characters bare, where JSON.stringify and so most clients escape them.
        if (!id.equals(hash(JsonText.standard())) && !id.equals(hash(JsonText.withBareControls()))) {
            throw new InvalidInput("The id is not the hash of the event");
        }
        if (!Schnorr.verify(HexFormat.of().parseHex(sig), id, pubkey)) {
            throw new InvalidInput("The signature does not match the pubkey");
        }
    }

    /** Returns the first value of each tag of that name. */
    public Stream<String> values(String name) {
        return tags.stream()
                .filter(tag -> tag.size() > 1 && tag.get(0).equals(name))
                .map(tag -> tag.get(1));
    }

    public Optional<String> value(String name) {
        return values(name).findFirst();
    }

    /** Returns those values of a tag that are ids or keys. */
    public Stream<Id> ids(String name) {
        return values(name).filter(Hex::isId).map(Id::fromHex);
    }

    /** Returns the tags that filters can ask for. */
    public Stream<TagValue> indexedTags() {
        return tags.stream()
                .filter(tag -> tag.size() > 1 && TagValue.isIndexed(tag.get(0)))
                .map(tag -> new TagValue(tag.get(0).charAt(0), tag.get(1)));
    }

    /** Returns what this event is a version of, unless it is of a kind that has no versions. */
    public Optional<Address> address() {
        if (Kinds.isAddressable(kind)) {
            return Optional.of(new Address(kind, pubkey, value("d").orElse("")));
        }
        return Kinds.isReplaceable(kind) ? Optional.of(new Address(kind, pubkey, "")) : Optional.empty();
    }

    /** Returns when it expires (NIP-40). A tag that holds no time says nothing. */
    public Optional<Long> expiresAt() {
        return value("expiration").filter(SECONDS.asMatchPredicate()).map(Long::valueOf);
    }

    public boolean hasExpired(Instant now) {
        return expiresAt().filter(time -> time <= now.getEpochSecond()).isPresent();
    }

    /** Tells whether only its author may publish it (NIP-70). */
    public boolean isProtected() {
        return tags.stream().anyMatch(tag -> !tag.isEmpty() && tag.get(0).equals("-"));
    }

    public Item item() {
        return new Item(createdAt, id);
    }

    /** Returns the event as compact JSON in UTF-8. */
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
