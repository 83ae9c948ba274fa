package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.negentropy.cli.sides.ServiceClient;
import dev.negentropy.cli.sides.ServiceUrl;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.sync.Batch;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.CharBuffer;
import java.util.List;
import java.util.regex.Pattern;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.core.exc.JacksonIOException;
import tools.jackson.databind.JsonNode;

/**
 * Publishes events from JSON Lines or a JSON array, each bare or inside an EVENT message. One that is refused is named by
 * its line, and the rest go on.
 */
final class EventImport {

    private static final BoundedJson JSON = new BoundedJson(32);

    /** The start of an array of events. A line that is an EVENT message has a string after its bracket. */
    private static final Pattern ARRAY_START = Pattern.compile("\\s*\\[\\s*(\\[\\s*\"EVENT\"|[{\\]])");

    private static final int PEEKED_CHARS = 4096;

    private final ServiceClient service;
    private final Terminal terminal;
    private final Batch<Line> waiting = new Batch<>();
    private long added;
    private long duplicates;
    private long refused;

    private record Line(long number, String event) {}

    EventImport(ServiceClient service, Terminal terminal) {
        this.service = service;
        this.terminal = terminal;
    }

    ImportCommand.Result publish(BufferedReader text) throws IOException {
        skipByteOrderMark(text);
        if (startsWithArray(text)) {
            readArrays(text);
        } else {
            readLines(text);
        }
        send(waiting.take());
        return new ImportCommand.Result(added, duplicates, refused, 0);
    }

    private static void skipByteOrderMark(BufferedReader text) throws IOException {
        text.mark(1);
        if (text.read() != '\uFEFF') {
            text.reset();
        }
    }

    private static boolean startsWithArray(BufferedReader text) throws IOException {
        text.mark(PEEKED_CHARS);
        char[] start = new char[PEEKED_CHARS];
        int length = Math.max(0, text.read(start));
        text.reset();
        return ARRAY_START.matcher(CharBuffer.wrap(start, 0, length)).lookingAt();
    }

    private void readLines(BufferedReader text) throws IOException {
        long number = 1;
        for (String line = text.readLine(); line != null; line = text.readLine(), number++) {
            try {
                if (!line.isBlank()) {
                    add(JSON.read(line.getBytes(UTF_8)), number);
                }
            } catch (InvalidInput notJson) {
                refuse(number, "invalid: " + notJson.reason());
            }
        }
    }

    /** Nothing after a syntax error can be read, but the events before it are published. */
    private void readArrays(BufferedReader text) throws IOException {
        try (JsonParser parser = JSON.parser(text)) {
            try {
                while (parser.nextToken() != null) {
                    if (parser.isExpectedStartArrayToken()) {
                        while (parser.nextToken() != JsonToken.END_ARRAY) {
                            addNext(parser);
                        }
                    } else {
                        addNext(parser);
                    }
                }
            } catch (JacksonIOException e) {
                throw e.getCause();
            } catch (JacksonException e) {
                refuse(
                        parser.currentLocation().getLineNr(),
                        "invalid: " + JSON.explain(e) + ". The rest of the file was not read");
            }
        }
    }

    private void addNext(JsonParser parser) throws IOException {
        long line = parser.currentTokenLocation().getLineNr();
        add(parser.readValueAsTree(), line);
    }

    /** A relay's EVENT message has the event third, and a client's second. A saved answer also has an EOSE. */
    private void add(JsonNode value, long line) throws IOException {
        String verb = value.path(0).stringValue("");
        if (verb.equals("EOSE")) {
            return;
        }
        try {
            Event event = EventJson.read(verb.equals("EVENT") ? value.get(value.size() - 1) : value);
            String json = new String(event.toJson(), UTF_8);
            if (waiting.add(new Line(line, json), json.length())) {
                send(waiting.take());
            }
        } catch (InvalidInput invalid) {
            refuse(line, "invalid: " + invalid.reason());
        }
    }

    private void send(List<Line> batch) {
        if (batch.isEmpty()) {
            return;
        }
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
