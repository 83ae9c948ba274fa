package dev.negentropy.sync;

import static java.util.Objects.requireNonNull;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.sync.side.RecordPage;
import dev.negentropy.sync.side.Side;
import dev.negentropy.sync.side.Summary;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Steps through a side's records, holding one page at a time. It refuses a side that answers out of order. */
public abstract class RecordCursor {

    private Iterator<SetRecord> unread = Collections.emptyIterator();
    private boolean more = true;
    private @Nullable SetRecord current;

    private RecordCursor() {}

    /**
     * Reads all records, in order. At the end it makes sure that they add up to the side's checksum, so that a partial read is never mistaken for a complete one. That cannot be done if the side is written meanwhile.
     *
     * @param before the side's summary, taken just now
     */
    public static RecordCursor overAll(Side side, Summary before) {
        return new OverAll(side, before);
    }

    /** Reads the records that have these distinct ids, in the same order. */
    public static RecordCursor overIds(Side side, List<Id> ids) {
        return new OverIds(side, ids);
    }

    /** Returns the next record without passing it, or null at the end. */
    public @Nullable SetRecord peek() throws IOException {
        while (current == null && (unread.hasNext() || more)) {
            if (unread.hasNext()) {
                current = unread.next();
            } else {
                RecordPage page = nextPage();
                unread = page.records().iterator();
                more = page.more();
            }
        }
        return current;
    }

    /** Returns the next record, or null at the end. */
    public @Nullable SetRecord next() throws IOException {
        SetRecord next = peek();
        current = null;
        return next;
    }

    /** Returns the rest of the current page, which is empty only at the end. */
    List<SetRecord> nextRecords() throws IOException {
        List<SetRecord> records = new ArrayList<>();
        if (peek() != null) {
            records.add(requireNonNull(next()));
            unread.forEachRemaining(records::add);
        }
        return records;
    }

    /** Visits the remaining records. */
    public void forEach(IoConsumer<SetRecord> action) throws IOException {
        for (SetRecord record = next(); record != null; record = next()) {
            action.accept(record);
        }
    }

    /** Returns the next record if it has this id. */
    @Nullable
    SetRecord nextIf(Id id) throws IOException {
        SetRecord next = peek();
        return next != null && next.id().equals(id) ? next() : null;
    }

    abstract RecordPage nextPage() throws IOException;

    private static SyncException inconsistent(Side side, String fault) {
        return new SyncException(SyncException.Reason.INCONSISTENT_SIDE, side + " " + fault);
    }

    private static final class OverAll extends RecordCursor {

        private final Side side;
        private final Summary before;
        private @Nullable Item last;
        private Checksum read = Checksum.EMPTY;
        private long count;

        OverAll(Side side, Summary before) {
            this.side = side;
            this.before = before;
        }

        @Override
        RecordPage nextPage() throws IOException {
            if (before.size() == 0) {
                return new RecordPage(List.of(), false);
            }
            RecordPage page = side.read(last);
            if (page.more() && page.records().isEmpty()) {
                throw inconsistent(side, "sends pages of records that do not advance");
            }
            for (SetRecord record : page.records()) {
                if (last != null && last.compareTo(record.item()) >= 0) {
                    throw inconsistent(side, "sends pages of records that do not advance");
                }
                last = record.item();
            }
            read = read.plus(page.records());
            count += page.records().size();
            if (!page.more()
                    && !read.equals(before.checksum())
                    && side.summary().equals(before)) {
                throw inconsistent(
                        side,
                        "sent " + count + " of its " + before.size() + " records, which do not have its checksum");
            }
            return page;
        }
    }

    private static final class OverIds extends RecordCursor {

        private final Side side;
        private List<Id> rest;

        OverIds(Side side, List<Id> ids) {
            this.side = side;
            this.rest = ids;
        }

        @Override
        RecordPage nextPage() throws IOException {
            List<Id> asked = rest.subList(0, Math.min(rest.size(), IdSpool.BATCH_IDS));
            RecordPage page = asked.isEmpty() ? new RecordPage(List.of(), false) : side.fetch(asked);
            int answered = 0;
            for (SetRecord record : page.records()) {
                while (answered < asked.size() && !asked.get(answered).equals(record.id())) {
                    answered++;
                }
                if (answered++ == asked.size()) {
                    throw inconsistent(side, "sent the record " + record.id() + " unasked, or out of order");
                }
            }
            if (page.more() && answered == 0) {
                throw inconsistent(side, "sends pages of records that do not advance");
            }
            rest = rest.subList(page.more() ? answered : asked.size(), rest.size());
            return new RecordPage(page.records(), !rest.isEmpty());
        }
    }
}
