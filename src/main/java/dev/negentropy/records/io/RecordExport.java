package dev.negentropy.records.io;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import java.io.StringWriter;
import java.util.List;
import java.util.regex.Pattern;
import tools.jackson.databind.json.JsonMapper;

/** Writes pages of records as text that can be joined into one file, and read back to the same records. */
public final class RecordExport {

    public static final String CSV_HEADER = "timestamp,id,payload,payloadBase64\r\n";

    /** What a spreadsheet would run as a formula. */
    private static final Pattern FORMULA = Pattern.compile("\\s*[=+\\-@]|[\\t\\r]");

    private RecordExport() {}

    public static String ndjson(List<SetRecord> records) {
        StringBuilder lines = new StringBuilder();
        for (SetRecord record : records) {
            lines.append(JsonMapper.shared().writeValueAsString(RecordJson.of(record)))
                    .append('\n');
        }
        return lines.toString();
    }

    /** Text that looks like a formula goes in Base64, which keeps it from a spreadsheet without changing it. */
    public static String csv(List<SetRecord> records) {
        StringWriter rows = new StringWriter();
        CsvWriter csv = CsvWriter.builder().bufferSize(0).build(rows);
        for (SetRecord record : records) {
            Payload payload = record.payload();
            String text = payload == null
                    ? ""
                    : payload.text()
                            .filter(plain -> !FORMULA.matcher(plain).lookingAt())
                            .orElse("");
            csv.writeRecord(
                    Long.toUnsignedString(record.item().timestamp()),
                    record.item().id().toHex(),
                    text,
                    payload != null && text.isEmpty() ? safeBase64(payload) : "");
        }
        return rows.toString();
    }

    /** Base64 itself can start with a plus sign. Readers strip the space that then goes before it. */
    private static String safeBase64(Payload payload) {
        String base64 = payload.base64();
        return base64.startsWith("+") ? " " + base64 : base64;
    }
}
