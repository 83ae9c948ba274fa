package dev.negentropy.index;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdSum;
import dev.negentropy.protocol.Item;

/** An immutable subtree of a {@link LiveIndex}. Indexes count from the subtree's first item, and are not checked. */
sealed interface Node permits SortedItems, Branch {

    /** Counts the items. */
    int size();

    /** Counts a leaf's items, or a branch's children. */
    int width();

    /** Returns the heap that the whole subtree takes. */
    long bytes();

    Item itemAt(int index);

    /** Finds the first item of a range that is not below the given one, or returns {@code to} if all are. */
    int lowerBound(int from, int to, long timestamp, Id id);

    /** Adds up the ids of a range. */
    IdSum sum(int from, int to);

    /** Adds the first {@code count} ids to {@code sum}. */
    void addFirst(int count, IdSum sum);

    /** Returns the bitwise XOR of the first {@code count} ids. */
    Id xorOfFirst(int count);

    static Id xor(Id one, Id other) {
        return new Id(
                one.word0() ^ other.word0(),
                one.word1() ^ other.word1(),
                one.word2() ^ other.word2(),
                one.word3() ^ other.word3());
    }

    /** Tells whether some ids are not hashes. The result is cached, so a new version checks only its new leaves. */
    boolean hasPatternedIds();

    /** Passes the part of a range that is in each leaf to the visitor, in order. */
    void visit(int from, int to, Visitor visitor);

    /** Receives a part of a leaf. */
    interface Visitor {
        void accept(SortedItems leaf, int from, int to);
    }
}
