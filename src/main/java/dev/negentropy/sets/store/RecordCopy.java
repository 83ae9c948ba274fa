package dev.negentropy.sets.store;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.negentropy.database.PackedItems;
import dev.negentropy.database.pool.CopyIn;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import java.nio.ByteBuffer;
import java.util.List;
import org.springframework.r2dbc.core.DatabaseClient;
import reactor.core.publisher.Mono;

/** Records without keys in the binary format of {@code COPY}, which stores them faster than {@code INSERT} does. */
final class RecordCopy {

    /** The signature, no flags, and no extension. */
    private static final byte[] HEADER = "PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0".getBytes(ISO_8859_1);

    private static final short FIELDS = 4;
    private static final short TRAILER = -1;
    private static final int NULL_LENGTH = -1;
    private static final int ROW_BYTES = Short.BYTES + FIELDS * Integer.BYTES + 2 * Long.BYTES + Id.BYTES;

    private final byte[] data;

    RecordCopy(long setId, List<SetRecord> records) {
        int rowBytes = records.stream()
                .mapToInt(record -> ROW_BYTES + record.payloadLength())
                .sum();
        ByteBuffer buffer =
                ByteBuffer.allocate(HEADER.length + rowBytes + Short.BYTES).put(HEADER);
        for (SetRecord record : records) {
            buffer.putShort(FIELDS);
            buffer.putInt(Long.BYTES).putLong(setId);
            buffer.putInt(Long.BYTES).putLong(PackedItems.flip(record.item().timestamp()));
            buffer.putInt(Id.BYTES).put(record.id().toBytes());
            if (record.payload() == null) {
                buffer.putInt(NULL_LENGTH);
            } else {
                buffer.putInt(record.payloadLength()).put(record.payload().bytes());
            }
        }
        this.data = buffer.putShort(TRAILER).array();
    }

    /** Fails, and the transaction with it, if the set holds one of the ids. */
    Mono<Void> run(DatabaseClient database) {
        return CopyIn.run(database, "COPY records (set_id, ts, id, payload) FROM STDIN (FORMAT binary)", data);
    }
}
