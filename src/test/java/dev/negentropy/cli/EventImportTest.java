package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.testing.Author;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EventImportTest extends CliTestBase {

    private final String events = service + "/v1/events";
    private final Author alice = Author.create();
    private final String first = Author.json(alice.event(1, 1, "é"));
    private final String second = Author.json(alice.event(2, 1, "猫"));

    @Test
    void aLineCutInsideACharacterIsNamedAndTheRestGoIn() throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        bytes.write(first.getBytes(UTF_8), 0, first.indexOf('é') + 1);
        bytes.writeBytes(("\n" + first + "\n" + second).getBytes(UTF_8));
        Path file = Files.write(folder.resolve("events.jsonl"), bytes.toByteArray());

        assertThat(run("import", file.toString(), events).exits(1).err())
                .contains("Line 1: invalid:", "2 added, 0 already there, 1 refused");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[%s,%s]",
                "\uFEFF[\n  %s,\n  %s\n]\n",
                "[%s]\n[]\n[%s]\n",
                "[\"EVENT\",%s]\n[\"EVENT\",\"sub\",%s]\n[\"EOSE\",\"sub\"]\n",
                "[[\"EVENT\",%s],[\"EVENT\",%s]]"
            })
    void arraysAndEventMessagesAreRead(String form) throws IOException {
        assertThat(run("import", file("events.json", form.formatted(first, second)), events)
                        .exits(0)
                        .err())
                .startsWith("2 added");
    }

    @Test
    void anArrayThatIsCutShortKeepsWhatCameBefore() throws IOException {
        String file = file("events.json", "[\n" + first + ",\n7,\n" + second.substring(0, 30));

        assertThat(run("import", file, events).exits(1).err())
                .contains(
                        "Line 3: invalid:", "Line 4: invalid:", "was not read", "1 added, 0 already there, 2 refused");
    }

    @Test
    void anOlderVersionIsADuplicate() throws IOException {
        String versions = Author.json(alice.event(2, 0, "")) + "\n" + Author.json(alice.event(1, 0, ""));

        assertThat(run("import", file("events.jsonl", versions), events)
                        .exits(0)
                        .err())
                .startsWith("1 added, 1 already there");
    }
}
