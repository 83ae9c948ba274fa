package dev.negentropy.sets;

import dev.negentropy.protocol.Item;
import dev.negentropy.sets.format.Checksum;
import java.util.List;

/**
 * What one statement did to a set.
 *
 * @param added whether the records were added, or else deleted
 * @param checksum of those records
 * @param bytes what they count for against the quota
 */
record Change(boolean added, List<Item> items, Checksum checksum, long bytes) {}
