package dev.negentropy.session.segments;

import dev.negentropy.protocol.Item;
import java.util.List;
import reactor.core.publisher.Flux;

/**
 * Reads an index's items from the database. Both methods take spans that ascend and do not overlap, and emit the items
 * in order, in chunks of bounded size. They may emit items from outside the spans too.
 */
public interface ItemSource {

    /** A span, and how many items it probably has. */
    record Request(Span span, int expectedItems) {}

    /** Reads the items as they are now. They are of one moment only inside a transaction. */
    Flux<List<Item>> read(List<Request> requests);

    /** Reads the items as they were at a version, as far as the change log can tell. This is the slower of the two. */
    Flux<List<Item>> readAt(long version, List<Span> spans);
}
