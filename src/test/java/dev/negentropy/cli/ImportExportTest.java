package dev.negentropy.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Author;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ImportExportTest extends CliTestBase {

    private final String events = service + "/v1/events";
    private final Author author = Author.create();

    @Test
    void aSetsExportLoadsBack() throws IOException {
        String original = set(orders(0, 3));
        String export = file("export", run("export", original).exits(0).out());
        String copy = newUrl();

        assertThat(run("import", export, copy).exits(0).err()).isEqualTo("3 added, 0 already there, 0 refused\n");
        assertThat(run("import", "--json", export, copy).out())
                .isEqualTo("{\"added\":0,\"duplicates\":3,\"refused\":0}\n");
        assertThat(payloads(copy)).containsExactly("order-0", "order-1", "order-2");
    }

    @Test
    void aKeyThatMayOnlyWriteCanImport() throws IOException {
        Admin admin = new Admin(api);
        Admin.Key key = admin.newKey();
        String url = newUrl();
        admin.grant(key, "sync_write", url.substring(url.lastIndexOf('/') + 1));

        run("import", "--token", key.api().token(), file("a.csv", orders(0, 1)), url)
                .exits(0);

        assertThat(payloads(url)).containsExactly("order-0");
    }

    @Test
    void aConflictNamesTheRecord() throws IOException {
        run("import", file("a.csv", "timestamp,payload\n2,a\n"), set("timestamp,payload\n1,a\n"))
                .fails("ca978112ca1bbdca", "timestamp");
    }

    @Test
    void anExportIsWholeWhenMoreEventsShareASecondThanAQueryReturns() throws IOException {
        String lines = IntStream.range(0, 5100)
                .mapToObj(n -> author.event(n < 5050 ? 1000 : n, 1, "é " + n))
                .sorted(Comparator.comparing(Event::item))
                .map(event -> Author.json(event) + "\n")
                .collect(joining());

        assertThat(run("import", file("events.jsonl", lines), events).exits(0).err())
                .startsWith("5,100 added");
        Execution export = run("export", "--filter", author.filter(), events).exits(0);

        assertThat(export.err()).isEqualTo("5,100 events exported\n");
        assertThat(export.out()).isEqualTo(lines);
    }

    @Test
    void refusedEventsAreNamedByLineAndTheRestGoIn() throws IOException {
        List<String> notes = author.notes(1, 4).stream().map(Author::json).toList();
        String forged = notes.get(1).replace("\"content\":\"\"", "\"content\":\"x\"");
        String file =
                file("events.jsonl", String.join("\r\n", notes.get(0), "", "{cut", forged, notes.get(2), notes.get(0)));

        assertThat(run("import", file, events).exits(1).err())
                .contains("Line 3: invalid:", "Line 4: invalid:", "2 added, 1 already there, 2 refused");
    }
}
