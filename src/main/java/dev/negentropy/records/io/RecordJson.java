package dev.negentropy.records.io;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** A record as JSON. */
@Schema(name = "Record")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record RecordJson(
        @Schema(description = "In a keyed set: what the record is a version of. 1 to 1,024 bytes of UTF-8.") @Nullable
        String key,

        @Schema(
                description = "0 to 2^64-2, and 0 if left out. Always a decimal string in answers. A request may also"
                        + " give an integer, or an ISO-8601 date or instant, taken as epoch milliseconds.",
                example = "1766188800000",
                requiredMode = Schema.RequiredMode.NOT_REQUIRED)
        String timestamp,

        @Schema(
                description = "64 hex digits. Left out, it is the SHA-256 of the payload. Always in answers.",
                requiredMode = Schema.RequiredMode.NOT_REQUIRED)
        String id,

        @Schema(description = "The content, where it is valid UTF-8.", example = "order-17,shipped") @Nullable
        String payload,

        @Schema(description = "The content, where it is not.") @Nullable
        String payloadBase64,

        @Schema(description = "In a keyed set: true, in place of a payload, if the key is deleted.") @Nullable
        Boolean deleted) {

    public static RecordJson of(SetRecord record) {
        Payload payload = record.payload();
        String text = payload == null ? null : payload.text().orElse(null);
        return new RecordJson(
                record.key(),
                Long.toUnsignedString(record.item().timestamp()),
                record.item().id().toHex(),
                text,
                payload != null && text == null ? payload.base64() : null,
                record.isDeletion() ? true : null);
    }

    /** Describes a record without its payload. */
    public static RecordJson of(Item item, @Nullable String key, boolean deletion) {
        return new RecordJson(
                key, Long.toUnsignedString(item.timestamp()), item.id().toHex(), null, null, deletion ? true : null);
    }
}
