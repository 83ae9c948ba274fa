package dev.negentropy.records.io;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import io.swagger.v3.oas.annotations.media.Schema;
import org.jspecify.annotations.Nullable;

/** A record as JSON. */
@Schema(name = "Record")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record RecordJson(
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
        String payloadBase64) {

    public static RecordJson of(SetRecord record) {
        Payload payload = record.payload();
        String text = payload == null ? null : payload.text().orElse(null);
        return new RecordJson(
                Long.toUnsignedString(record.item().timestamp()),
                record.item().id().toHex(),
                text,
                payload != null && text == null ? payload.base64() : null);
    }
}
