package dev.negentropy.web.sets;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.TestService;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files as people save them: each gives the records of the clean file, or a message that names the cause. */
class SavedFilesTest {

    private static final String ID = "ab".repeat(32);
    private static final String CLEAN = "timestamp,id,payload\n1," + ID + ",\"café, 5 €\"\n2,, a;b \n";

    private final Api api = TestService.shared().api();
    private final String set = "/v1/sets/" + Api.newSetName();
    private final String records = set + "/records";

    static Stream<Arguments> sameFile() throws IOException {
        String tabs = "timestamp\tid\tpayload\r\n1\t" + ID + "\tcafé, 5 €\r\n2\t\t a;b \r\n";
        return Stream.of(
                text("clean", CLEAN),
                text("byte-order mark", "\uFEFF" + CLEAN),
                arguments("UTF-16 with tabs", ("\uFEFF" + tabs).getBytes(UTF_16LE)),
                arguments("UTF-16, big-endian", ("\uFEFF" + CLEAN).getBytes(UTF_16BE)),
                arguments("UTF-16 with no mark", CLEAN.getBytes(UTF_16LE)),
                arguments("Windows-1252", CLEAN.getBytes("windows-1252")),
                arguments("gzip", gzip(CLEAN)),
                arguments("two gzips joined", gzip(CLEAN.substring(0, 30), CLEAN.substring(30))),
                text("CRLF", CLEAN.replace("\n", "\r\n")),
                text("CR", CLEAN.replace("\n", "\r")),
                text("semicolons", "sep=;\ntimestamp;id;payload\n1;" + ID + ";café, 5 €\n2;;\" a;b \"\n"),
                text("case and order", "PAYLOAD , Id,Timestamp\n\"café, 5 €\"," + ID + ",1\n a;b ,,2"),
                text("spaced separators", "timestamp, id, payload\n1, " + ID + ", \"café, 5 €\"\n2, ,  a;b \n"),
                text("title", "Orders, \"March\n" + CLEAN),
                text("padded title", "Orders,,\n" + CLEAN),
                text("export details", "Exported,by,Ada\n,,\n" + CLEAN),
                text("empty rows", "\n" + CLEAN.replace("\n2", "\n\n  \n,,\n2") + ",,\n"),
                text("empty column", CLEAN.replace("\n", ",\n")),
                text("upper-case hex", CLEAN.replace(ID, ID.toUpperCase(Locale.ROOT))),
                text("0x hex", CLEAN.replace(ID, "0x" + ID)),
                text("bytea hex", CLEAN.replace(ID, "\\x" + ID)));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("sameFile")
    void everyFormGivesTheSameRecords(String form, byte[] file) {
        api.post(records, Api.CSV, file).ok();

        api.get(records).is("""
                {"records": [{"timestamp": "1", "id": "%s", "payload": "café, 5 €"},
                             {"timestamp": "2", "id": "%s", "payload": " a;b "}]}""".formatted(ID, Id.sha256(" a;b ".getBytes(UTF_8))));
    }

    static Stream<Arguments> unclearFiles() {
        return Stream.of(
                arguments("Title\n\ntimestamp;payload\n03/04/2026;a", 4, "ambiguous"),
                arguments("timestamp,payload\r1,a\r1.76619E+12,b", 3, "rounded"),
                arguments("1,a\ntimestamp,payload\n2,b", 1, "a title or a row"),
                arguments("a\npayload\nb", 1, "a title or a row"),
                arguments("payload,\na,b", 2, "has no name"),
                arguments("timestamp, payload\n1, a\n2, \"never closed\n", 3, "not valid"),
                arguments("timestamp, payload\n1, a\n2, \"b\"c\n", 3, "not valid"));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("unclearFiles")
    void whatIsUnclearIsNamedByItsLine(String file, int line, String cause) {
        api.post(records, Api.CSV, file).problem(400, "invalid_record", "Line " + line + ":", cause);
        api.get(set).expect(404);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Müller Straße Größe",
                "crème brûlée à Noël – l’œuvre « déjà » prête",
                "¿Señor? ¡Mañana! £5 20°C",
                "São João não está às ações",
                "Søren på Ærø",
                "perché così più città",
                "“quoted” … 5 €"
            })
    void westernTextInWindows1252NeedsNoDeclaring(String text) throws IOException {
        api.post(records, Api.CSV, ("payload\n" + text).getBytes("windows-1252"))
                .ok();

        assertThat(api.get(records).text("/records/0/payload")).isEqualTo(text);
    }

    @ParameterizedTest
    @CsvSource({
        "windows-1250, Łódź",
        "windows-1250, Gdańsk",
        "windows-1250, będę",
        "windows-1250, Dvořák",
        "windows-1250, počet",
        "windows-1250, Győr",
        "windows-1250, Bucureşti",
        "windows-1251, Москва",
        "windows-1251, да",
        "windows-1251, в 5",
        "windows-1253, Αθήνα",
        "windows-1254, Iğdır",
        "windows-1257, Šiauliai",
        "GBK, 北京",
        "Shift_JIS, アイ",
        "EUC-KR, 서울",
        "x-MacRoman, café",
        "IBM850, Müller",
        "IBM850, café"
    })
    void anotherCodePageIsRefusedUntilItIsDeclared(String charset, String text) {
        byte[] file = ("payload\nplain\n" + text + "\n").getBytes(Charset.forName(charset));

        api.post(records, Api.CSV, file).problem(400, "invalid_request", "Line 3", "charset");
        api.post(records, Api.CSV + ";charset=" + charset, file).ok();

        assertThat(api.get(records).each("/records", "/payload")).containsExactlyInAnyOrder("plain", text);
    }

    @ParameterizedTest
    @CsvSource({"UTF-8, windows-1252", "windows-1252, UTF-8"})
    void aMixOfEncodingsIsRefused(String first, String second) throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        file.write("payload\ncafé 1\n".getBytes(first));
        file.write("café 2\n".getBytes(second));

        api.post(records, Api.CSV, file.toByteArray()).problem(400, "invalid_request", "Line 3");
    }

    @Test
    void gzipMayBeDeclaredAndMustBeWhole() throws IOException {
        byte[] whole = gzip("{\"payload\": \"a\"}");

        api.post(records, Api.NDJSON, Arrays.copyOf(whole, whole.length - 4))
                .problem(400, "invalid_request", "cut short");
        api.send(api.request(records, "Content-Type", Api.NDJSON, "Content-Encoding", "gzip")
                        .POST(BodyPublishers.ofByteArray(whole)))
                .is("{\"added\": 1, \"duplicates\": 0}");
    }

    @Test
    void theBodyLimitHoldsAfterInflating() throws IOException {
        String[] megabytes = new String[65];
        Arrays.fill(megabytes, " ".repeat(1 << 20));

        api.post(records, Api.NDJSON, gzip(megabytes))
                .problem(413, "too_large", "once inflated", "negentropy.limits.request-body");
    }

    @Test
    void aWorkbookIsCalledOne() {
        api.post(records, Api.CSV, "PK\3\4").problem(400, "invalid_request", "workbook");
    }

    private static Arguments text(String form, String text) {
        return arguments(form, text.getBytes(UTF_8));
    }

    private static byte[] gzip(String... members) throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        for (String member : members) {
            try (OutputStream out = new GZIPOutputStream(file)) {
                out.write(member.getBytes(UTF_8));
            }
        }
        return file.toByteArray();
    }
}
