package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.negentropy.cli.sides.ServiceClient;
import dev.negentropy.cli.sides.ServiceUrl;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.InvalidInput;
import java.io.BufferedReader;
import java.io.IOException;
import java.util.List;
import tools.jackson.databind.JsonNode;

/** Publishes events from JSON Lines. One that is refused is named by its line, and the rest go on. */
final class EventImport {

    private static final BoundedJson JSON = new BoundedJson(32);

    private final ServiceClient service;
    private final Terminal terminal;
    private long added;
    private long duplicates;
    private long refused;

    private record Line(long number, String event) {}

    EventImport(ServiceClient service, Terminal terminal) {
        this.service = service;
        this.terminal = terminal;
    }

    ImportCommand.Result publish(BufferedReader text) throws IOException {
        Batches<Line> batches = new Batches<>(this::send);
        long number = 1;
        for (String line = text.readLine(); line != null; line = text.readLine(), number++) {
            if (!line.isBlank() && isEvent(line, number)) {
                batches.add(new Line(number, line), line.length());
            }
        }
        batches.flush();
        return new ImportCommand.Result(added, duplicates, refused, 0);
    }

    /** A line that is not JSON would make the service refuse its whole batch. */
    private boolean isEvent(String line, long number) {
        try {
            EventJson.read(JSON.read(line.getBytes(UTF_8)));
            return true;
        } catch (InvalidInput invalid) {
            refuse(number, "invalid: " + invalid.reason());
            return false;
        }
    }

    private void send(List<Line> batch) {
        String array = batch.stream().map(Line::event).collect(joining(",", "[", "]"));
        JsonNode results = service.postJson(ServiceUrl.EVENTS, array).required("results");
        for (int i = 0; i < batch.size(); i++) {
            JsonNode result = results.required(i);
            String message = result.required("message").asString();
            if (!result.required("accepted").asBoolean()) {
                refuse(batch.get(i).number(), message);
            } else if (message.startsWith("duplicate:")) {
                duplicates++;
            } else {
                added++;
            }
        }
    }

    private void refuse(long line, String reason) {
        refused++;
        terminal.note("Line " + line + ": " + reason);
    }
}
