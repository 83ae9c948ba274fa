package dev.negentropy.records.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.negentropy.records.Payload;
import dev.negentropy.records.SetRecord;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/** Writes pages of records as text that can be joined into one file, and read back to the same records. */
public final class RecordExport {

    /** What a spreadsheet would run as a formula. */
    private static final Pattern FORMULA = Pattern.compile("\\s*[=+\\-@]|[\\t\\r]");

    private RecordExport() {}

    /** Tells whether a spreadsheet would run the text. */
    public static boolean isFormula(String text) {
        return FORMULA.matcher(text).lookingAt();
    }

    public static String ndjson(List<SetRecord> records) {
        StringBuilder lines = new StringBuilder();
        for (SetRecord record : records) {
            lines.append(JsonMapper.shared().writeValueAsString(RecordJson.of(record)))
                    .append('\n');
        }
        return lines.toString();
    }

    public static String csvHeader(boolean keyed) {
        return "timestamp,id,payload,payloadBase64" + (keyed ? ",key,keyBase64,deleted" : "") + "\r\n";
    }

    public static String csv(List<SetRecord> records) {
        StringWriter rows = new StringWriter();
        CsvWriter csv = CsvWriter.builder().bufferSize(0).build(rows);
        for (SetRecord record : records) {
            List<String> cells = new ArrayList<>(List.of(
                    Long.toUnsignedString(record.item().timestamp()),
                    record.id().toHex()));
            cells.addAll(textOrBase64(record.payload()));
            if (record.key() != null) {
                cells.addAll(textOrBase64(new Payload(record.key().getBytes(UTF_8))));
                cells.add(record.isDeletion() ? "true" : "");
            }
            csv.writeRecord(cells);
        }
        return rows.toString();
    }

    /** Text that looks like a formula goes in Base64, so that a spreadsheet does not run it and it stays unchanged. */
    private static List<String> textOrBase64(@Nullable Payload value) {
        if (value == null) {
            return List.of("", "");
        }
        return value.text()
                .filter(text -> !isFormula(text))
                .map(text -> List.of(text, ""))
                .orElseGet(() -> List.of("", safeBase64(value)));
    }

    /** Base64 itself can start with a plus sign. Readers strip the space that then goes before it. */
    private static String safeBase64(Payload payload) {
        String base64 = payload.base64();
        return base64.startsWith("+") ? " " + base64 : base64;
    }
}
