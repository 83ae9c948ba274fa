package dev.negentropy.records;

/**
 * When two records count as the same. {@link #EXACT} is the definition, which checksums and every repair follow. The
 * others are the only exceptions to it, and each has one use.
 */
public enum RecordMatch {
    /** Their ids, timestamps and payloads are equal. A missing payload differs from any other. */
    EXACT,
    /** For {@code diff --ids-only}: their ids are equal. */
    ID_ONLY,
    /** For the REST diff, whose caller may leave payloads out: payloads count only where both have one. */
    PAYLOAD_IF_BOTH_HAVE_ONE,
    /** For a record that is added again, perhaps from CSV: an empty payload is the same as none. */
    EMPTY_PAYLOAD_IS_NONE;

    public boolean same(SetRecord one, SetRecord other) {
        boolean sameItem = one.item().equals(other.item());
        return switch (this) {
            case EXACT -> one.equals(other);
            case ID_ONLY -> one.id().equals(other.id());
            case PAYLOAD_IF_BOTH_HAVE_ONE ->
                one.equals(other) || (sameItem && (one.payload() == null || other.payload() == null));
            case EMPTY_PAYLOAD_IS_NONE ->
                one.equals(other) || (sameItem && one.payloadLength() + other.payloadLength() == 0);
        };
    }
}
