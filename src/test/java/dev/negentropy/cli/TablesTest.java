package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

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
        run("diff", "--key=id", PRIMARY, file("a.csv", "id,n\n1,a\n1,a\n")).fails("Line 3", "also on line 2");
        run("diff", "--key=id", PRIMARY, file("b.csv", "id,n\n,a\n")).fails("Line 2", "no value for its key");
        run("diff", "--key=id", PRIMARY, file("c.csv", "id,n,N\n1,a,b\n")).fails("Line 1", "twice");
        run("diff", "--key=sku", PRIMARY, REPLICA).fails("no column \"sku\" among \"id, region");
        run("diff", "--timestamp=updated_at", PRIMARY, REPLICA).fails("needs --key");
        run("sync", "--key=id", PRIMARY, file("d.csv", "id\n")).fails("not a table export");
    }
}
