package dev.negentropy.session;

import dev.negentropy.database.Tenant;
import dev.negentropy.index.LiveIndex;
import dev.negentropy.protocol.Fingerprint;
import dev.negentropy.protocol.Storage;
import dev.negentropy.session.segments.ItemSource;
import dev.negentropy.session.segments.SegmentFetcher;
import dev.negentropy.session.segments.SegmentIndex;
import dev.negentropy.session.segments.SegmentReader;
import java.util.function.UnaryOperator;

/** One version of a source's items. It is immutable. */
public sealed interface Index {

    /** Returns the items that a view's narrowing selects. Reading them counts as a tenant's work. */
    Storage open(Tenant tenant, UnaryOperator<Storage> narrowing);

    /** Like {@link #open}, for the reply to one message, which is either planned or the reference's. */
    Storage openToAnswer(Tenant tenant, UnaryOperator<Storage> narrowing, byte[] message, boolean planned);

    int size();

    /** Returns the fingerprint of all the items. */
    Fingerprint fingerprint();

    boolean hasPatternedIds();

    long bytes();

    /** Returns the memory that this version keeps in use beyond what one derived from it does. */
    long bytesNotSharedWith(Index derived);

    /** All the items, in memory. */
    record InMemory(LiveIndex items) implements Index {

        @Override
        public Storage open(Tenant tenant, UnaryOperator<Storage> narrowing) {
            return narrowing.apply(items);
        }

        @Override
        public Storage openToAnswer(Tenant tenant, UnaryOperator<Storage> narrowing, byte[] message, boolean planned) {
            return open(tenant, narrowing);
        }

        @Override
        public int size() {
            return items.size();
        }

        @Override
        public Fingerprint fingerprint() {
            return items.fingerprint(0, items.size());
        }

        @Override
        public boolean hasPatternedIds() {
            return items.hasPatternedIds();
        }

        @Override
        public long bytes() {
            return items.bytes();
        }

        @Override
        public long bytesNotSharedWith(Index derived) {
            return derived instanceof InMemory other ? items.bytesNotSharedWith(other.items) : bytes();
        }
    }

    /** Only the totals of segments in memory. Its items must be read by one thread at a time, which may block. */
    record InDatabase(SegmentIndex segments, ItemSource source, long version) implements Index {

        @Override
        public Storage open(Tenant tenant, UnaryOperator<Storage> narrowing) {
            return narrowing.apply(reader(tenant));
        }

        @Override
        public Storage openToAnswer(Tenant tenant, UnaryOperator<Storage> narrowing, byte[] message, boolean planned) {
            SegmentReader reader = reader(tenant);
            // Narrowing goes first, or finding the view's end would fetch the message's segments out of turn.
            Storage items = narrowing.apply(reader);
            reader.expect(message);
            if (planned) {
                reader.cutAtSegments();
            }
            return items;
        }

        @Override
        public int size() {
            return segments.size();
        }

        @Override
        public Fingerprint fingerprint() {
            return segments.fingerprint();
        }

        @Override
        public boolean hasPatternedIds() {
            return segments.hasPatternedIds();
        }

        @Override
        public long bytes() {
            return segments.bytes();
        }

        @Override
        public long bytesNotSharedWith(Index derived) {
            return derived instanceof InDatabase other ? segments.bytesNotSharedWith(other.segments) : bytes();
        }

        private SegmentReader reader(Tenant tenant) {
            return new SegmentReader(segments, new SegmentFetcher(source, version, tenant));
        }
    }
}
