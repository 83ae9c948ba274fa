package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Table exports as databases and spreadsheets write them. */
class TableFilesTest extends CliTestBase {

    /** The files that are named for an engine hold the same five rows, some without the column {@code bin}. */
    static String export(String name) {
        return "src/test/resources/tables/" + name;
    }

    @ParameterizedTest
    @ValueSource(strings = {"postgres.jsonl", "postgres-berlin.csv", "postgres-copy.tsv"})
    void exportsOfOneTableAreEqualByValue(String other) {
        run("diff", "--key=id", "--by-value", export("postgres-utc.csv"), export(other))
                .exits(0);
    }

    @Test
    void aMissingColumnIsOneLine() {
        assertThat(run("diff", "--key=id", "--by-value", export("postgres-utc.csv"), export("sqlite.csv"))
                        .exits(1)
                        .out())
                .isEqualTo("! column bin only in A\n");
    }

    @Test
    void mariaDbsClientCannotTellTheWordNullFromNullAndThatIsSaid() {
        Execution run = run("diff", "--key=id", "--by-value", export("sqlite.csv"), export("mariadb-batch.tsv"))
                .exits(1);

        assertThat(run.out()).isEqualTo("~ id=5  name: \"NULL\" -> NULL\n");
        assertThat(run.err()).contains("the word NULL is NULL", "--tsv");
    }

    @Test
    void quotesInADatabasesTsvAreText() throws IOException {
        assertThat(run("import", "--key=id", export("open-quote.tsv"), newUrl())
                        .exits(0)
                        .err())
                .startsWith("5 added");
        run("diff", "--key=id", file("a.tsv", "id\ttitle\n1\t\"Dune\"\n"), file("b.tsv", "id\ttitle\n1\tDune\n"))
                .exits(1);
    }

    @Test
    void aSpreadsheetsTsvIsReadAsOne() throws IOException {
        String csv = file("a.csv", "id,a,b\n1,\"x, y\",C:\\new\n2,NULL,\n");

        run("diff", "--key=id", csv, file("b.tsv", "id\ta\tb\r\n1\t\"x, y\"\tC:\\new\r\n2\tNULL\t\r\n"))
                .exits(0);
        run("diff", "--key=id", file("c.csv", "id,a\n1,\"two\nlines\"\n"), file("d.tsv", "id\ta\n1\t\"two\nlines\"\n"))
                .exits(0);
    }

    @Test
    void whereTwoReadingsDifferTheOptionIsNamed() throws IOException {
        String quoted = file("a.tsv", "id\ta\n1\t\"x, y\"\n");
        String escaped = file("b.tsv", "id\ta\n1\tC:\\new\n");
        String empty = file("c.tsv", "id\ta\n1\t\n");
        String absent = file("d.tsv", "id\ta\n1\t\\N\n");

        run("diff", "--key=id", quoted, absent).fails("a.tsv: Line 2", "--tsv");
        run("diff", "--key=id", escaped, absent).fails("b.tsv: Line 2", "--tsv");
        run("diff", "--key=id", empty, absent).fails("c.tsv: Line 2", "--tsv");
        assertThat(run("diff", "--key=id", "--tsv=postgres", empty, absent).out())
                .isEqualTo("~ id=1  a: \"\" -> NULL\n");
        assertThat(run("diff", "--key=id", "--tsv=spreadsheet", quoted, escaped).out())
                .isEqualTo("~ id=1  a: \"x, y\" -> \"C:\\\\new\"\n");
    }

    @Test
    void aHeaderThatNeedsQuotesDoesNotMakeEmptyTextNull() {
        run("diff", "--key=order id", export("quoted-header-empty.csv"), export("quoted-header-null.csv"))
                .exits(1);
    }

    @Test
    void spellingNoiseAndPaddingCountUnlessTheyAreWaived() throws IOException {
        String a = file("a.csv", "id,price,at,x,zip\nk1,12.50,2026-03-01 07:30:00.12,0.3,007\n");
        String b = file("b.csv", "id,price,at,x,zip\nk1  ,12.5,2026-03-01T07:30:00.120000Z,0.30000000000000004,7\n");

        assertThat(run("diff", "--key=id", a, b).err()).startsWith("1 added, 1 removed");
        assertThat(run("diff", "--key=id", "--trim", a, b).err()).contains("(at 1, price 1, x 1, zip 1)");
        assertThat(run("diff", "--key=id", "--trim", "--by-value", a, b).err()).contains("(x 1, zip 1)");
        assertThat(run("diff", "--key=id", "--trim", "--by-value", "--tolerance=1e-9", a, b)
                        .err())
                .contains("(zip 1)");
        run("diff", "--by-value", a, b).fails("--by-value", "needs --key");
    }

    @Test
    void allRepeatsAreListedAndTheRestCompared() throws IOException {
        Execution run = run(
                "diff",
                "--key=shop,sku",
                file("a.csv", "shop,sku,n\n1,,a\n2,x,a\n2,x,b\n3,x,a\n3,x,a\n"),
                file("b.csv", "shop,sku,n\n1,,b\n2,x,a\n"));

        assertThat(run.exits(2).out()).isEqualTo("""
                ~ shop=1 sku=NULL  n: a -> b
                ! shop=2 sku=x  2 rows in A (line 4 repeats line 3), 1 row in B
                ! shop=3 sku=x  2 rows in A (line 6 repeats line 5), 0 rows in B
                """);
    }

    @Test
    void oddColumnsAndNoHeaderOrKeyCanBeSaid() throws IOException {
        String a = file("a.csv", "\"City, State\",n\n\"Troy, NY\",1\n");
        String bare = file("c.csv", "1;a\n1;a\n2;b\n");
        input = "2,b\n1,a\n".getBytes(UTF_8);

        run(
                        "diff",
                        "--key=\"City, State\"",
                        "--rename=City, State=place",
                        a,
                        file("b.csv", "place,n\n\"Troy, NY\",1\n"))
                .exits(0);
        assertThat(run("diff", "--no-key", "--header=id,name", bare, "-")
                        .exits(1)
                        .out())
                .isEqualTo("- id=1 name=a\n");
    }

    @Test
    void rowsAreReportedInTheOrderOfTheirKeys() throws IOException {
        String rows = file("a.csv", "id\n10\nb\n2\n1\n");
        String none = file("b.csv", "id\n");
        String set = newUrl();
        run("import", "--key=id", rows, set).exits(0);

        for (String side : List.of(rows, set)) {
            assertThat(run("diff", "--key=id", side, none).out()).isEqualTo("- id=1\n- id=2\n- id=10\n- id=b\n");
            assertThat(run("diff", "--key=id", "--json", "--limit=3", side, none)
                            .json()
                            .get("removed")
                            .findValuesAsString("id"))
                    .containsExactly("1", "2", "10");
        }
        assertThat(run("diff", "--key=id", none, none).exits(0).err())
                .isEqualTo("No differences; 0 rows in A, 0 in B\n");
    }

    @Test
    void nanIsReadAndOtherFormatsAreNamed() throws IOException {
        String parquet = Files.write(folder.resolve("a.parquet"), new byte[] {'P', 'A', 'R', '1', 0x15, 4, 0x15, 0x50})
                .toString();

        run("diff", "--key=id", export("nan.jsonl"), file("a.csv", "id,x\n1,NaN\n"))
                .exits(0);
        run("diff", "--key=id", parquet, parquet).fails("Parquet");
        run("diff", "--key=id", file("b.jsonl", "{\"id\": \"\\ud800\"}"), export("nan.jsonl"))
                .fails("Line 1", "Unicode");
    }
}
