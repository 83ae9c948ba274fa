package dev.negentropy.bench.protocol;

import org.openjdk.jmh.util.Statistics;

/**
 * How long an operation took, in nanoseconds.
 *
 * @param median includes whatever else loaded the machine, which may differ from one contender's turn to the next
 * @param fastest the run that was disturbed least, by others and by garbage collection
 */
record Times(double median, double fastest) {

    static Times of(Statistics nanos) {
        return new Times(nanos.getPercentile(50), nanos.getMin());
    }
}
