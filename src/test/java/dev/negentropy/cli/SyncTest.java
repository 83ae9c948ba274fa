package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SyncTest extends CliTestBase {

    @Test
    void itAddsToTheDestinationAndDeletesOnlyWhenTold() {
        String from = set(orders(1, 3));
        String to = set(orders(0, 2));

        assertThat(run("sync", from, to).exits(0).err()).contains("Kept 1 record", "1 added, 0 deleted, 0 replaced");
        assertThat(payloads(to)).containsExactly("order-0", "order-1", "order-2");

        run("sync", "--delete", from, to).exits(0);
        assertThat(payloads(to)).isEqualTo(payloads(from)).containsExactly("order-1", "order-2");
    }

    @Test
    void anotherVersionIsNoSuccessUntilItIsReplaced() throws IOException {
        String from = file("a.csv", "timestamp,payload\n2,a\n3,b\n");
        String to = set("timestamp,payload\n1,a\n");

        assertThat(run("sync", "--json", from, to)
                        .exits(1)
                        .json()
                        .get("conflicting")
                        .asInt())
                .isEqualTo(1);
        assertThat(payloads(to)).containsExactly("a", "b");

        assertThat(run("sync", "--delete", from, to).exits(0).err()).contains("0 added, 0 deleted, 1 replaced");
        run("diff", from, to).exits(0);
    }

    @Test
    void aDryRunShowsThePlanAndChangesNothing() throws IOException {
        String to = set(orders(0, 1));

        Execution run = run("sync", "--dry-run", "--delete", file("a.csv", orders(1, 2)), to);

        assertThat(run.exits(0).out()).matches("- \\w+ 0 \"order-0\"\n\\+ \\w+ 1 \"order-1\"\n");
        assertThat(payloads(to)).containsExactly("order-0");
    }

    @Test
    void aSourceThatIsEmptyMissingOrBrokenChangesNothing() throws IOException {
        String to = set(orders(0, 1));

        run("sync", "--delete", file("empty.csv", orders(0, 0)), to).fails("source is empty");
        run("sync", "--delete", newUrl(), to).fails("no such set");
        run("sync", file("broken.csv", orders(1, 20_000) + "x,y\n"), to).fails("Line 20001");

        assertThat(payloads(to)).containsExactly("order-0");
    }

    @Test
    void aNewSetIsFilledInSeveralRequests() throws IOException {
        String from = file("a.csv", orders(0, 10_500));
        String to = newUrl();

        assertThat(run("sync", from, to).exits(0).err()).startsWith("10,500 added");
        run("diff", from, to).exits(0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"copy.csv", "copy.json", "copy.jsonl", "copy.csv.gz"})
    void aFileIsCreatedAndKeptInStep(String name) {
        String odd = "timestamp,payload,payloadBase64\n1,\" a,\"\"b\"\"\r\né \",\n2,,/wA=\n3,=1+1,\n";
        String copy = folder.resolve(name).toString();

        run("sync", set(orders(0, 3)), copy).exits(0);
        run("sync", "--delete", set(odd), copy).exits(0);

        run("diff", set(odd), copy).exits(0);
        assertThat(folder.toFile().list()).containsExactly(name);
    }

    @Test
    void aFileThatCannotBeWrittenWholeIsLeftAsItWas() throws IOException {
        String copy = file("copy.csv", orders(0, 1));

        run("sync", file("a.jsonl", "{\"payload\": \"\"}"), copy).fails("empty payload");

        assertThat(Path.of(copy)).hasContent(orders(0, 1));
        assertThat(folder.toFile().list()).containsExactlyInAnyOrder("copy.csv", "a.jsonl");
    }
}
