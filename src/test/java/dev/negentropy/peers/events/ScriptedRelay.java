package dev.negentropy.peers.events;

import dev.negentropy.index.VectorStorage;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.testing.Author;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.WebsocketServerSpec;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A small honest relay on a real socket, whose every reply a test can change. */
public final class ScriptedRelay implements AutoCloseable {

    final Map<Id, Event> events = new ConcurrentHashMap<>();
    final List<JsonNode> received = new CopyOnWriteArrayList<>();
    public final AtomicInteger requests = new AtomicInteger();

    volatile String description = "{\"supported_nips\":[1,77]}";
    volatile int mostResults = 500;

    /** Picks the answer to a REQ. */
    volatile Function<Filter, List<Event>> selection = this::newest;

    /** Takes a client's message and the honest replies, and returns those to send. */
    public volatile BiFunction<JsonNode, List<String>, List<String>> script = (message, replies) -> replies;

    private final DisposableServer server;
    private volatile Negentropy responder;

    public ScriptedRelay(Collection<Event> held) {
        this(held, UnaryOperator.identity());
    }

    public ScriptedRelay(Collection<Event> held, UnaryOperator<HttpServer> setUp) {
        held.forEach(event -> events.put(event.id(), event));
        server = setUp.apply(HttpServer.create().host("127.0.0.1"))
                .handle((request, response) -> {
                    requests.incrementAndGet();
                    return request.requestHeaders().contains("Upgrade")
                            ? response.sendWebsocket(
                                    (in, out) -> out.sendString(in.aggregateFrames()
                                            .receive()
                                            .asString()
                                            .publishOn(Schedulers.boundedElastic())
                                            .concatMapIterable(this::answer)),
                                    WebsocketServerSpec.builder()
                                            .maxFramePayloadLength(131_072)
                                            .build())
                            : response.sendString(Mono.just(description));
                })
                .bindNow();
    }

    public int port() {
        return server.port();
    }

    public static boolean is(JsonNode message, String verb) {
        return message.get(0).asString().equals(verb);
    }

    public static String reply(String verb, JsonNode message, String rest) {
        return "[\"" + verb + "\"," + (is(message, "EVENT") ? message.at("/1/id") : message.get(1))
                + (rest.isEmpty() ? "" : "," + rest) + "]";
    }

    @Override
    public void close() {
        server.disposeNow();
    }

    private List<String> answer(String text) {
        JsonNode message = JsonMapper.shared().readTree(text);
        received.add(message);
        return script.apply(message, honestly(message));
    }

    private List<String> honestly(JsonNode message) {
        return switch (message.get(0).asString()) {
            case "EVENT" -> List.of(reply("OK", message, "true,\"\""));
            case "REQ" -> {
                Filter filter = FilterJson.read(message.get(2));
                yield Stream.concat(
                                selection.apply(filter).stream()
                                        .map(event -> reply("EVENT", message, Author.json(event))),
                                Stream.of(reply("EOSE", message, "")))
                        .toList();
            }
            case "NEG-OPEN", "NEG-MSG" -> {
                if (is(message, "NEG-OPEN")) {
                    responder = new Negentropy(
                            VectorStorage.of(matching(FilterJson.read(message.get(2)))
                                    .map(Event::item)
                                    .toList()),
                            4096);
                }
                byte[] answer = responder.respond(
                        HexFormat.of().parseHex(message.get(message.size() - 1).asString()));
                yield List.of(reply("NEG-MSG", message, '"' + HexFormat.of().formatHex(answer) + '"'));
            }
            default -> List.of();
        };
    }

    /** Returns the honest answer to a REQ. */
    List<Event> newest(Filter filter) {
        return capped(matching(filter), filter);
    }

    List<Event> capped(Stream<Event> all, Filter filter) {
        return all.limit(Math.min(mostResults, filter.limit())).toList();
    }

    /** Returns all events that match, newest first. */
    Stream<Event> matching(Filter filter) {
        return events.values().stream()
                .filter(filter::matches)
                .sorted(Comparator.comparingLong(Event::createdAt).reversed().thenComparing(Event::id));
    }

    /** Returns the most REQs that its client has left unclosed at once. */
    int mostOpenSubscriptions() {
        Set<JsonNode> open = new HashSet<>();
        int most = 0;
        for (JsonNode message : received) {
            if (is(message, "REQ")) {
                open.add(message.get(1));
            } else if (is(message, "CLOSE")) {
                open.remove(message.get(1));
            }
            most = Math.max(most, open.size());
        }
        return most;
    }

    /** Returns the ids of the events that it has been sent. */
    List<String> uploads() {
        return received.stream()
                .filter(message -> is(message, "EVENT"))
                .map(message -> message.at("/1/id").asString())
                .toList();
    }
}
