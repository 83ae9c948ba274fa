package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import java.io.IOException;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DiffTest extends CliTestBase {

    private static final String ID = "ab".repeat(32);

    @ParameterizedTest
    @CsvSource({"file, file", "file, set", "set, file", "set, set"})
    void anyTwoSidesGiveTheSameAnswerForLittleTraffic(String first, String second) throws IOException {
        String a = side(first, "a.csv", orders(0, 5000));
        String b = side(second, "b.csv", orders(1, 5001));

        assertThat(run("diff", a, b).exits(1).out())
                .isEqualTo("- " + id("order-0") + " 0 \"order-0\"\n+ " + id("order-5000") + " 5000 \"order-5000\"\n");
        Execution asJson = run("diff", "--json", a, b).exits(1);
        assertThat(asJson.json().at("/added/0/payload").asString()).isEqualTo("order-5000");
        assertThat(asJson.traffic()).isLessThan(6000);
        assertThat(run("diff", a, a).exits(0).err()).startsWith("No differences");
    }

    @ParameterizedTest
    @CsvSource({"file, file", "file, set", "set, set"})
    void whatTheProtocolCannotSeeIsFoundToo(String first, String second) throws IOException {
        String a = side(first, "a.csv", "timestamp,id,payload\n1,,dated\n5," + ID + ",old\n");
        String redated = side(second, "b.csv", "timestamp,id,payload\n2,,dated\n5," + ID + ",old\n");
        String rewritten = side(second, "c.csv", "timestamp,id,payload\n1,,dated\n5," + ID + ",new\n");
        String bare = side(second, "d.csv", "timestamp,id,payload\n1,,dated\n5," + ID + ",\n");

        assertThat(run("diff", a, redated).exits(1).out())
                .isEqualTo("~ " + id("dated") + " 1 \"dated\" -> 2 \"dated\"\n");
        assertThat(run("diff", a, rewritten).exits(1).out()).isEqualTo("~ " + ID + " 5 \"old\" -> 5 \"new\"\n");
        assertThat(run("diff", a, bare).exits(1).out()).isEqualTo("~ " + ID + " 5 \"old\" -> 5\n");
        run("diff", "--ids-only", a, bare).exits(0);
    }

    @Test
    void theClosingLineTellsTheCost() throws IOException {
        String set = set(orders(0, 1000));

        assertThat(run("diff", file("a.csv", orders(0, 1000)), set).err())
                .matches(
                        "No differences; 1,000 records in A, 1,000 in B; 0 rounds, 0 B sent and \\d{3} B received; the file is about 3.9 kB gzipped\n");
        assertThat(run("diff", file("b.csv", orders(0, 999)), set).err())
                .matches(
                        "1 added, 0 removed, 0 changed; 999 records in A, 1,000 in B; 1 round, \\d{3} B sent and .* received; the file is about 3.9 kB gzipped\n");
    }

    @Test
    void aPipeIsReadInTheCharsetNamed() {
        input = "payload\nГород\n".getBytes(Charset.forName("windows-1251"));
        String set = set("payload\nГород\n");

        run("diff", "-", set).fails("Standard input: Line 2", "--charset");
        run("diff", "--charset", "windows-1251", "-", set).exits(0);
    }

    @Test
    void contentCannotSteerTheTerminal() throws IOException {
        Execution run = run("diff", file("a.csv", "payload\n"), file("b.csv", "payload\n\033[2J\u009b\n"));

        assertThat(run.out()).endsWith(" 0 \"\\u001B[2J\\u009b\"\n");
    }

    @Test
    void troubleIsOneLineAndNeverPassesForADifference() throws IOException {
        String good = file("good.csv", orders(0, 1));

        run("diff", good, folder.resolve("none.csv").toString()).fails("none.csv: No such file");
        run("diff", good, newUrl()).fails("no such set");
        run("diff", good, service).fails("not a set's URL");
        run("diff", good, file("empty", "")).fails("empty");
        run("diff", good, file("date.csv", "timestamp,payload\n03/04/2026,a\n")).fails("date.csv: Line 2", "ambiguous");
        run("diff", good, file("twice.csv", "timestamp,payload\n1,a\n2,a\n")).fails("Line 3", "earlier line");
        run("diff", good, "examples/orders-primary.csv").fails("Line 1", "--key");
        run("diff", good).fails("Missing", "negentropy diff --help");
        run("dif", good, good).fails("must be a command");
    }

    @Test
    void onlyAWatchingPersonGetsProgressBars() throws IOException {
        String file = file("a.csv", orders(0, 10));
        assertThat(run("diff", file, file).err()).isEqualTo("No differences; 10 records in A, 10 in B\n");

        interactive = true;
        assertThat(run("diff", file, file).err()).contains("Reading [####", "100%");
    }

    private String side(String kind, String name, String csv) throws IOException {
        return kind.equals("file") ? file(name, csv) : set(csv);
    }

    private static Id id(String payload) {
        return Id.sha256(payload.getBytes(UTF_8));
    }
}
