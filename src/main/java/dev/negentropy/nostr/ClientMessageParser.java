package dev.negentropy.nostr;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import tools.jackson.databind.JsonNode;

/**
 * Parses client messages. It never throws: invalid input becomes a {@link ClientMessage.Malformed}, which can be
 * answered.
 */
public final class ClientMessageParser {

    public static final int MAX_SUBSCRIPTION_ID_LENGTH = 64;

    /** A longer id is not echoed, even in a refusal. */
    private static final int MAX_ECHOED_ID_LENGTH = 1024;

    private static final Pattern START =
            Pattern.compile("\\s*+\\[\\s*+\"([A-Z-]{1,9})\"(?:\\s*+,\\s*+\"([ !#-\\[\\]-~]{0,1024})\")?");
    private static final Pattern EVENT_ID = Pattern.compile("\"id\"\\s*+:\\s*+\"(\\p{XDigit}{64})\"");

    private static final byte[] PUBLISH_START = "[\"EVENT\"".getBytes(StandardCharsets.US_ASCII);

    private final BoundedJson json;

    public ClientMessageParser(BoundedJson json) {
        this.json = json;
    }

    /** If true, the text parses as a {@link ClientMessage.Publish} or is malformed. If false, it may be anything. */
    public static boolean startsAsPublish(byte[] text) {
        int length = PUBLISH_START.length;
        return text.length >= length && Arrays.equals(text, 0, length, PUBLISH_START, 0, length);
    }

    public ClientMessage parse(byte[] text) {
        JsonNode message;
        try {
            message = json.read(text);
        } catch (InvalidInput notJson) {
            return describeMalformed(new String(text, StandardCharsets.ISO_8859_1), notJson.reason());
        }
        String verb = message.path(0).stringValue("");
        try {
            return read(verb, message);
        } catch (InvalidInput invalid) {
            JsonNode id = carriesEvent(verb) ? message.path(1).path("id") : message.path(1);
            return new ClientMessage.Malformed(
                    id.stringValueOpt()
                            .filter(echo -> echo.length() <= MAX_ECHOED_ID_LENGTH)
                            .flatMap(echo -> Awaited.of(verb, echo)),
                    invalid.reason());
        }
    }

    private static ClientMessage read(String verb, JsonNode message) {
        return switch (verb) {
            case "EVENT" -> new ClientMessage.Publish(EventJson.read(last(message, 1)));
            case "AUTH" -> new ClientMessage.Auth(EventJson.read(last(message, 1)));
            case "REQ" -> new ClientMessage.Subscribe(id(message), filters(message));
            case "COUNT" -> new ClientMessage.Count(id(message), filters(message));
            case Hidden.VERB -> new ClientMessage.AskHidden(id(message), filters(message));
            case "CLOSE" -> new ClientMessage.Unsubscribe(id(message));
            case "NEG-OPEN" ->
                new ClientMessage.SyncOpen(
                        id(message), FilterJson.readOneOrMore(message.path(2)), hex(last(message, 3)));
            case "NEG-MSG" -> new ClientMessage.SyncNext(id(message), hex(last(message, 2)));
            case "NEG-CLOSE" -> new ClientMessage.SyncClose(id(message));
            case "PING" -> new ClientMessage.Ping();
            case "" -> throw new InvalidInput("A message must be a JSON array that starts with its type");
            default -> throw new InvalidInput("The message type " + InvalidInput.quote(verb) + " is not known");
        };
    }

    private static JsonNode last(JsonNode message, int index) {
        if (message.size() != index + 1) {
            throw new InvalidInput("This message must have " + (index + 1) + " elements, not " + message.size());
        }
        return message.path(index);
    }

    private static String id(JsonNode message) {
        String id = message.path(1).stringValue("");
        if (id.isEmpty() || id.codePointCount(0, id.length()) > MAX_SUBSCRIPTION_ID_LENGTH) {
            throw new InvalidInput(
                    "A subscription id must be a string of 1 to " + MAX_SUBSCRIPTION_ID_LENGTH + " characters");
        }
        return id;
    }

    private static List<Filter> filters(JsonNode message) {
        if (message.size() < 3) {
            throw new InvalidInput("At least one filter is needed");
        }
        return message.valueStream().skip(2).map(FilterJson::readQuery).toList();
    }

    private static String hex(JsonNode value) {
        return value.stringValueOpt()
                .orElseThrow(() -> new InvalidInput("The protocol message must be a string of hex digits"));
    }

    /** Finds out from text that is not JSON what reply its sender is waiting for. */
    private static ClientMessage describeMalformed(String text, String reason) {
        Matcher start = START.matcher(text);
        if (!start.lookingAt()) {
            return new ClientMessage.Malformed(Optional.empty(), reason);
        }
        String verb = start.group(1);
        Optional<String> id = carriesEvent(verb)
                ? EVENT_ID.matcher(text).results().findFirst().map(found -> found.group(1))
                : Optional.ofNullable(start.group(2));
        return new ClientMessage.Malformed(id.flatMap(echo -> Awaited.of(verb, echo)), reason);
    }

    private static boolean carriesEvent(String verb) {
        return verb.equals("EVENT") || verb.equals("AUTH");
    }
}
