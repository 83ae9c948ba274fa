package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TablesTest extends CliTestBase {

    private static final String PRIMARY = "examples/orders-primary.csv";
    private static final String REPLICA = "examples/orders-replica.csv";

    @Test
    void driftReadsAsRemovedAddedAndChangedRows() {
        String set = newUrl();
        run("import", "--key=id", "--timestamp=updated_at", PRIMARY, set).exits(0);

        for (String primary : new String[] {PRIMARY, set}) {
            assertThat(run("diff", "--key=id", "--timestamp=updated_at", primary, REPLICA)
                            .exits(1)
                            .out())
                    .isEqualTo("""
                    - id=18  region=west status=paid total=42.00 updated_at="2026-03-04 16:45:00+00"
                    + id=14  region=north status=cancelled total=5.00 updated_at="2026-02-27 08:00:00+00"
                    ~ id=17  status: shipped -> packed
                    """);
        }
        assertThat(run("diff", "--json", "--key=id", PRIMARY, REPLICA)
                        .json()
                        .at("/changed/0/to/status")
                        .asString())
                .isEqualTo("packed");
    }

    @Test
    void orderCaseSeparatorAndFormatDoNotMatter() throws IOException {
        String csv = file("a.csv", """
                Stock list

                Shop;SKU;Price;Note;Tags
                2;b;1.50;;
                1;b;12345678901234567890.10;"";"{""a"":[1.0,null],""b"":""x""}"
                """);
        String jsonl = file("b.jsonl", """
                {"tags": {"b": "x", "a": [1.0, null]}, "note": "", "price": 12345678901234567890.10, "sku": "b", "shop": 1}
                {"shop": 2, "sku": "b", "price": 1.50, "note": null}
                """);

        run("diff", "--key=shop,sku", csv, jsonl).exits(0);
    }

    @Test
    void emptyTextIsNotNullUnlessEverythingIsQuoted() throws IOException {
        String absent = file("a.csv", "id,note\n1,\n");

        assertThat(run("diff", "--key=id", absent, file("b.csv", "id,note\n1,\"\"\n"))
                        .exits(1)
                        .out())
                .isEqualTo("~ id=1  note: NULL -> \"\"\n");
        run("diff", "--key=id", absent, file("c.csv", "\"id\",\"note\"\n\"1\",\"\"\n"))
                .exits(0);
    }

    @Test
    void aChangedRowIsNeverAddedBesideItsOldVersion() {
        String set = newUrl();
        run("sync", "--key=id", REPLICA, set).exits(0);

        run("sync", "--key=id", PRIMARY, set).exits(1);
        assertThat(payloads(set))
                .filteredOn(row -> row.contains("east"))
                .singleElement()
                .asString()
                .contains("packed");

        run("sync", "--key=id", "--delete", PRIMARY, set).exits(0);
        run("diff", "--key=id", PRIMARY, set).exits(0);
    }

    @Test
    void rowsThatCannotBeToldApartAreRefused() throws IOException {
        run("import", "--key=id", file("a.csv", "id,n\n1,a\n1,a\n"), newUrl()).fails("Line 3", "also on line 2");
        run("sync", "--key=id", file("b.csv", "id,n\n,a\n"), newUrl()).fails("Line 2", "no value for its key");
        run("diff", "--key=id", PRIMARY, file("c.csv", "id,n,N\n1,a,b\n")).fails("Line 1", "twice");
        run("diff", "--key=sku", PRIMARY, REPLICA).fails("no column \"sku\" among \"id, region");
        run("diff", "--timestamp=updated_at", PRIMARY, REPLICA).fails("needs --key");
        run("sync", "--key=id", PRIMARY, file("d.csv", "id\n")).fails("not a table export");
    }

    @Test
    void aSecondExportIsNotImportedBesideTheFirst() throws IOException {
        String set = newUrl();
        run("import", "--key=id", PRIMARY, set).exits(0);

        run("import", "--key=id", PRIMARY, set).exits(0);
        run("import", "--key=id", REPLICA, set).fails("id=17", "sync --delete");
        assertThat(payloads(set)).hasSize(4);
    }

    @Test
    void aKeyThatASetRepeatsIsNamed() throws IOException {
        String set = newUrl();
        String table = file("a.csv", "id,n\n1,a\n");
        run("import", "--key=id", table, set).exits(0);
        run("import", "--key=n", file("b.csv", "id,n\n1,b\n"), set).exits(0);

        assertThat(run("diff", "--key=id", table, set).exits(2).out()).contains("! id=1  is repeated");
        run("sync", "--key=id", "--delete", table, set).exits(0);
        run("diff", "--key=id", table, set).exits(0);
    }

    @Test
    void aForgottenTimestampIsNamedAndImpossibleDatesAreZero() throws IOException {
        String table = file("a.csv", "id,at\n1,0000-00-00\n2,infinity\n3,1969-12-31 23:59:59\n4,1970-01-01 00:00:01\n");
        String set = newUrl();
        run("sync", "--key=id", "--timestamp=at", table, set).exits(0);

        assertThat(api.get(set.substring(service.length()) + "/records").each("/records", "/timestamp"))
                .containsExactly("0", "0", "0", "1000");
        run("diff", "--key=id", table, set).fails("--timestamp");
    }

    @ParameterizedTest
    @ValueSource(strings = {"back.csv", "back.jsonl", "back.json"})
    void anExportGivesTheTableBack(String name) {
        String set = newUrl();
        String back = folder.resolve(name).toString();
        run("sync", "--key=id", TableFilesTest.export("postgres-utc.csv"), set).exits(0);

        assertThat(run("export", "--table", set, back).exits(0).err()).startsWith("5 rows");
        run("diff", "--key=id", TableFilesTest.export("postgres-utc.csv"), back).exits(0);
    }

    @Test
    void aFormulaIsNotWrittenWhereASpreadsheetWouldRunIt() throws IOException {
        String set = newUrl();
        run("sync", "--key=id", file("a.csv", "id,n\n1,=1+1\n"), set).exits(0);

        run("export", "--table", set, folder.resolve("back.csv").toString()).fails("formula", ".jsonl");
        assertThat(run("export", "--table", set).out()).isEqualTo("{\"id\":\"1\",\"n\":\"=1+1\"}\n");
    }

    @Test
    void uploadsAndDownloadsAreCompressed() throws IOException {
        String rows = IntStream.range(0, 2000)
                .mapToObj(id -> id + "," + "the same long note ".repeat(20) + "\n")
                .collect(Collectors.joining("", "id,note\n", ""));
        String set = newUrl();

        assertThat(run("sync", "--json", "--key=id", file("a.csv", rows), set)
                        .exits(0)
                        .traffic())
                .isLessThan(rows.length() / 10);
        assertThat(run("diff", "--json", "--key=id", file("b.csv", "id,note\n"), set)
                        .exits(1)
                        .traffic())
                .isLessThan(rows.length() / 4);
    }
}
