package dev.negentropy.client;

/** What a write did to a set.
 *
 * @param deleted how many of the ids were there to delete
 * @param added how many of the records were new
 * @param duplicates how many of the records the set held already
 * @param superseded in a keyed set, how many lost to a later version of their key
 */
public record WriteResult(long deleted, long added, long duplicates, long superseded) {

    static final WriteResult NONE = new WriteResult(0, 0, 0, 0);

    WriteResult plus(WriteResult other) {
        return new WriteResult(
                deleted + other.deleted,
                added + other.added,
                duplicates + other.duplicates,
                superseded + other.superseded);
    }
}
