package dev.negentropy.protocol;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * How our items in one range differ from the ids that the peer listed for it.
 *
 * @param upper where the range ends
 */
record IdListDifference(Bound upper, List<Id> have, Collection<Id> need) {

    static IdListDifference of(Storage storage, int from, int to, Range.IdList list) {
        byte[] message = list.ids().array();
        int start = list.ids().position();
        int end = list.ids().limit();

        // Both sides list in the same order and mostly agree, so comparing bytes settles the ends and leaves little
        // to hash. A peer that lists in another order gets the same answer, more slowly.
        int comparable = Math.min(to - from, (end - start) / Id.BYTES);
        byte[] ours = new byte[comparable * Id.BYTES];
        storage.copyIds(from, from + comparable, ours, 0);
        int head = sharedHead(ours, message, start);
        storage.copyIds(to - (comparable - head), to, ours, head * Id.BYTES);
        int tail = sharedTail(ours, message, end, comparable - head);

        Set<Id> theirs = new LinkedHashSet<>();
        for (int offset = start + head * Id.BYTES; offset < end - tail * Id.BYTES; offset += Id.BYTES) {
            theirs.add(Id.read(message, offset));
        }
        List<Id> have = new ArrayList<>();
        storage.forEach(from + head, to - tail, item -> {
            if (!theirs.remove(item.id())) {
                have.add(item.id());
            }
        });
        return new IdListDifference(list.upper(), have, theirs);
    }

    private static int sharedHead(byte[] ours, byte[] message, int start) {
        int mismatch = Arrays.mismatch(ours, 0, ours.length, message, start, start + ours.length);
        return (mismatch < 0 ? ours.length : mismatch) / Id.BYTES;
    }

    private static int sharedTail(byte[] ours, byte[] message, int end, int most) {
        for (int shared = 0; shared < most; shared++) {
            int ourEnd = ours.length - shared * Id.BYTES;
            int theirEnd = end - shared * Id.BYTES;
            if (!Arrays.equals(ours, ourEnd - Id.BYTES, ourEnd, message, theirEnd - Id.BYTES, theirEnd)) {
                return shared;
            }
        }
        return most;
    }
}
