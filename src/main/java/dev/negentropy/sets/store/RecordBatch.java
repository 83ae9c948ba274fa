package dev.negentropy.sets.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.database.ByteaArray;
import dev.negentropy.database.PackedItems;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordReader;
import dev.negentropy.records.io.SourceRecord;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.SynchronousSink;
import reactor.core.scheduler.Schedulers;

/** As many incoming records as go into one statement. */
public final class RecordBatch {

    static final int MAX_RECORDS = 2000;
    private static final int FULL_BYTES = 1 << 20;

    /** Unpacks the parameters that {@link #bind} sets into rows of {@code (n, ts, id, payload, key)}, numbered from 1. */
    public static final String ROWS = """
            SELECT * FROM unnest(:timestamps::bigint[], :ids::bytea[], :payloads::bytea[], :keys::bytea[])
                          WITH ORDINALITY AS sent (ts, id, payload, key, n)""";

    private final List<SourceRecord> records;

    private RecordBatch(List<SourceRecord> records) {
        this.records = records;
    }

    /** Reads batches as they are asked for, on a thread that may block. */
    public static Flux<RecordBatch> read(Callable<RecordReader> source) {
        return Flux.<RecordBatch, RecordReader>generate(source, RecordBatch::readNext, RecordReader::close)
                .subscribeOn(Schedulers.boundedElastic());
    }

    /** Makes batches of records that came from no file, and numbers them as its lines. */
    public static Flux<RecordBatch> of(List<SetRecord> records) {
        return Flux.range(0, records.size())
                .map(i -> new SourceRecord(records.get(i), i + 1L))
                .buffer(MAX_RECORDS)
                .map(RecordBatch::new);
    }

    /** Takes at most as many records as a batch holds. */
    public static RecordBatch ofLines(List<SourceRecord> records) {
        return new RecordBatch(records);
    }

    List<SourceRecord> lines() {
        return records;
    }

    int size() {
        return records.size();
    }

    /** Keeps the first record of each id. */
    RecordBatch distinct() {
        Set<Id> seen = new HashSet<>();
        return new RecordBatch(records.stream()
                .filter(each -> seen.add(each.record().item().id()))
                .toList());
    }

    List<SetRecord> records() {
        return records.stream().map(SourceRecord::record).toList();
    }

    List<Id> ids() {
        return records.stream().map(each -> each.record().item().id()).toList();
    }

    /** Returns the record that {@link #ROWS} numbers {@code n}. */
    SourceRecord row(long n) {
        return records.get((int) n - 1);
    }

    public DatabaseClient.GenericExecuteSpec bind(DatabaseClient.GenericExecuteSpec statement) {
        List<SetRecord> all = records();
        return statement
                .bind(
                        "timestamps",
                        all.stream()
                                .map(each -> PackedItems.flip(each.item().timestamp()))
                                .toArray(Long[]::new))
                .bind("ids", ByteaArray.ofIds(ids()))
                .bind(
                        "payloads",
                        ByteaArray.of(
                                all,
                                each -> each.payload() == null
                                        ? null
                                        : each.payload().bytes()))
                .bind(
                        "keys",
                        ByteaArray.of(
                                all,
                                each -> each.key() == null ? null : each.key().getBytes(UTF_8)));
    }

    private static RecordReader readNext(RecordReader reader, SynchronousSink<RecordBatch> sink) {
        List<SourceRecord> records = new ArrayList<>();
        long bytes = 0;
        while (records.size() < MAX_RECORDS && bytes < FULL_BYTES) {
            SourceRecord next = reader.next();
            if (next == null) {
                if (!records.isEmpty()) {
                    sink.next(new RecordBatch(records));
                }
                sink.complete();
                return reader;
            }
            records.add(next);
            bytes += next.record().bytes();
        }
        sink.next(new RecordBatch(records));
        return reader;
    }
}
