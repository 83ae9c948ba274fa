package dev.negentropy.sync;

import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;
import java.util.HashSet;
import java.util.Set;

/** Marks a new side as being filled until a repair has completed it, so that its own mirrors delete nothing meanwhile. */
final class FirstFill {

    private final Side source;
    private final Side destination;
    private final Direction direction;
    private final Set<Side> filling = new HashSet<>();

    FirstFill(Side source, Side destination, Direction direction) {
        this.source = source;
        this.destination = destination;
        this.direction = direction;
    }

    void begin(Summary ofSource, Summary ofDestination) throws IOException {
        begin(destination, ofDestination, ofSource);
        if (direction == Direction.BOTH) {
            begin(source, ofSource, ofDestination);
        }
    }

    private void begin(Side side, Summary own, Summary other) throws IOException {
        boolean begins = own.state() == Summary.State.ABSENT || (own.isNew() && other.size() > 0);
        if ((begins || own.state() == Summary.State.FILLING) && filling.add(side) && begins) {
            side.markFilling(true);
        }
    }

    /** A copy of a side that is still being filled is no more complete than that. In a union, neither is the origin. */
    void end(Summary ofSource) throws IOException {
        if (direction == Direction.BOTH || ofSource.state() != Summary.State.FILLING) {
            for (Side side : filling) {
                side.markFilling(false);
            }
        }
    }
}
