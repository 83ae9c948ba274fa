package dev.negentropy.session.segments;

import java.util.function.IntPredicate;

/** Binary search by a condition, which the JDK offers only by a key. */
final class Search {

    private Search() {}

    /** Returns the first index that meets a condition which all later ones meet too, or the size if none does. */
    static int firstWhere(int size, IntPredicate condition) {
        int low = 0;
        int high = size;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (condition.test(middle)) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }
}
