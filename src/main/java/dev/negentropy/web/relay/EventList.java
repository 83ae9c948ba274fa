package dev.negentropy.web.relay;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.nostr.BoundedJson;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.JsonNode;

/** Reads a body of events one at a time: a single one, a JSON array, or NDJSON. It blocks. */
final class EventList implements AutoCloseable {

    private final BoundedJson json;
    private final JsonParser parser;
    private boolean started;
    private boolean inArray;

    EventList(InputStream body, BoundedJson json) {
        this.json = json;
        this.parser = json.parser(body);
    }

    /**
     * Validates the whole body without keeping it, so that nothing is published from a malformed one. Returns whether
     * it is a single event.
     */
    static boolean checkIsSingle(InputStream body, BoundedJson json, Limit sizeLimit) {
        try (EventList list = new EventList(body, json)) {
            long count = 0;
            for (; list.reading(list::advance); count++) {
                long start = list.parser.currentTokenLocation().getByteOffset();
                list.reading(list.parser::skipChildren);
                if (list.parser.currentLocation().getByteOffset() - start > sizeLimit.most()) {
                    throw sizeLimit
                            .exceeded(Refusal.Code.TOO_LARGE, "An event's size in bytes")
                            .onLine(list.line());
                }
            }
            return count == 1 && !list.inArray;
        }
    }

    /** Returns the next values, which need not be valid events, or none at the end. */
    List<JsonNode> nextBatch(int maxEvents, int maxBytes) {
        List<JsonNode> batch = new ArrayList<>();
        long end = parser.currentLocation().getByteOffset() + maxBytes;
        while (batch.size() < maxEvents && parser.currentLocation().getByteOffset() < end && reading(this::advance)) {
            batch.add(reading(() -> parser.<JsonNode>readValueAsTree()));
        }
        return batch;
    }

    @Override
    public void close() {
        parser.close();
    }

    private boolean advance() {
        JsonToken token = parser.nextToken();
        if (!started && token == JsonToken.START_ARRAY) {
            inArray = true;
            token = parser.nextToken();
        }
        started = true;
        if (token == JsonToken.END_ARRAY && parser.nextToken() != null) {
            throw new Refusal(Refusal.Code.INVALID_REQUEST, "There is more after the array of events").onLine(line());
        }
        return token != null && token != JsonToken.END_ARRAY;
    }

    private <T> T reading(Supplier<T> step) {
        try {
            return step.get();
        } catch (JacksonException e) {
            throw new Refusal(Refusal.Code.INVALID_REQUEST, json.explain(e)).onLine(line());
        }
    }

    private long line() {
        return parser.currentLocation().getLineNr();
    }
}
