package dev.negentropy.sets;

import dev.negentropy.database.Packed;
import dev.negentropy.protocol.Id;
import dev.negentropy.sets.format.RecordReader;
import dev.negentropy.sets.format.SetRecord;
import dev.negentropy.sets.format.SourceRecord;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.SynchronousSink;
import reactor.core.scheduler.Schedulers;

/** As many incoming records as go into one statement. */
public final class RecordBatch {

    static final int MAX_RECORDS = 2000;
    private static final int FULL_BYTES = 1 << 20;

    /** Unpacks the parameters that {@link #bind} sets into rows of {@code (n, ts, id, payload)}, numbered from 1. */
    static final String ROWS = """
            SELECT n, ts,
                   substring(:ids::bytea FROM n::int * 32 - 31 FOR 32) AS id,
                   substring(:payloads::bytea FROM start FOR nullif(length, -1)) AS payload
            FROM unnest(:timestamps::bigint[], :starts::int[], :lengths::int[])
                 WITH ORDINALITY AS packed (ts, start, length, n)""";

    private final List<SourceRecord> records;
    private final byte[] ids;
    private final byte[] payloads;
    private final Long[] timestamps;
    private final Integer[] starts;
    private final Integer[] lengths;

    private RecordBatch(List<SourceRecord> records, int payloadBytes) {
        this.records = records;
        this.ids = new byte[records.size() * Id.BYTES];
        this.payloads = new byte[payloadBytes];
        this.timestamps = new Long[records.size()];
        this.starts = new Integer[records.size()];
        this.lengths = new Integer[records.size()];
        int offset = 0;
        for (int i = 0; i < records.size(); i++) {
            SetRecord record = records.get(i).record();
            record.item().id().write(ids, i * Id.BYTES);
            timestamps[i] = Packed.flip(record.item().timestamp());
            starts[i] = offset + 1;
            lengths[i] = -1;
            if (record.payload() != null) {
                lengths[i] = record.payloadLength();
                System.arraycopy(record.payload().bytes(), 0, payloads, offset, lengths[i]);
                offset += lengths[i];
            }
        }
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
                .map(batch -> new RecordBatch(
                        batch,
                        batch.stream()
                                .mapToInt(each -> each.record().payloadLength())
                                .sum()));
    }

    int size() {
        return records.size();
    }

    /** Returns the record that {@link #ROWS} numbers {@code n}. */
    SourceRecord row(long n) {
        return records.get((int) n - 1);
    }

    DatabaseClient.GenericExecuteSpec bind(DatabaseClient.GenericExecuteSpec statement) {
        return statement
                .bind("ids", ids)
                .bind("payloads", payloads)
                .bind("timestamps", timestamps)
                .bind("starts", starts)
                .bind("lengths", lengths);
    }

    private static RecordReader readNext(RecordReader reader, SynchronousSink<RecordBatch> sink) {
        List<SourceRecord> records = new ArrayList<>();
        int bytes = 0;
        while (records.size() < MAX_RECORDS && bytes < FULL_BYTES) {
            SourceRecord next = reader.next();
            if (next == null) {
                if (!records.isEmpty()) {
                    sink.next(new RecordBatch(records, bytes));
                }
                sink.complete();
                return reader;
            }
            records.add(next);
            bytes += next.record().payloadLength();
        }
        sink.next(new RecordBatch(records, bytes));
        return reader;
    }
}
