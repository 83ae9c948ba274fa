package dev.negentropy.sets;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.util.List;

/**
 * What one statement did to a set.
 *
 * @param added whether the records were added, or else deleted
 * @param contentSum the sum of the hashes of the whole records
 * @param bytes what they count for against the quota
 */
record Change(boolean added, List<Item> items, Id contentSum, long bytes) {}
