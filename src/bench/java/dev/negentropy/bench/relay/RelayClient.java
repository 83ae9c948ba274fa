package dev.negentropy.bench.relay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.Timing;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.protocol.Id;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** One connection to any relay. Whatever is not the answer that it expects is a failure. */
public final class RelayClient implements AutoCloseable {
    private static final int IN_FLIGHT = 1000;
    private static final byte[] PUBLISH = "[\"EVENT\",".getBytes(UTF_8);

    private final Link link;
    private int subscriptions;

    /** The stored events that a REQ brought, and how long it took until the EOSE. */
    public record Answer(Set<Id> ids, Duration waited) {}

    public RelayClient(URI url) {
        this.link = new Link(url);
    }

    /** Deals new events out to several connections, and returns the time until the last was accepted. */
    public static Duration publish(URI url, List<Corpus.Entry> events, int connections) {
        ExecutorService threads = Executors.newFixedThreadPool(connections);
        try {
            return Timing.of(() -> IntStream.range(0, connections)
                    .mapToObj(first -> IntStream.iterate(first, i -> i < events.size(), i -> i + connections)
                            .mapToObj(events::get)
                            .toList())
                    .map(share -> CompletableFuture.runAsync(
                            () -> {
                                try (RelayClient client = new RelayClient(url)) {
                                    client.publish(share);
                                }
                            },
                            threads))
                    .toList()
                    .forEach(CompletableFuture::join));
        } finally {
            threads.shutdownNow();
        }
    }

    public void publish(List<Corpus.Entry> events) {
        Iterator<Corpus.Entry> unsent = events.iterator();
        Set<String> awaited = new HashSet<>();
        while (unsent.hasNext() || !awaited.isEmpty()) {
            List<byte[]> messages = new ArrayList<>();
            while (unsent.hasNext() && awaited.size() < IN_FLIGHT) {
                Corpus.Entry event = unsent.next();
                awaited.add(event.item().id().toHex());
                messages.add(ByteBuffer.allocate(PUBLISH.length + event.json().length + 1)
                        .put(PUBLISH)
                        .put(event.json())
                        .put((byte) ']')
                        .array());
            }
            link.send(messages);
            do {
                JsonNode ok = parse(link.receive(), "OK");
                if (!awaited.remove(ok.path(1).asString())
                        || !ok.path(2).asBoolean()
                        || !ok.path(3).asString().isEmpty()) {
                    throw new AssertionError("An event was not taken as new: " + ok);
                }
            } while (link.hasMessage());
        }
    }

    /** Lends a NIP-77 session, as a function from each protocol message to its reply. */
    public <T> T sync(String filter, Function<UnaryOperator<byte[]>, T> conversation) {
        String id = nextId();
        AtomicReference<String> start = new AtomicReference<>("[\"NEG-OPEN\"," + id + "," + filter);
        T result = conversation.apply(message -> {
            link.send(start.getAndSet("[\"NEG-MSG\"," + id) + ",\""
                    + HexFormat.of().formatHex(message) + "\"]");
            return HexFormat.of()
                    .parseHex(parse(link.receive(), "NEG-MSG").path(2).asString());
        });
        link.send("[\"NEG-CLOSE\"," + id + "]");
        return result;
    }

    public Answer query(String filter) {
        String id = nextId();
        List<byte[]> events = new ArrayList<>();
        long start = System.nanoTime();
        link.send("[\"REQ\"," + id + "," + filter + "]");
        byte[] next = link.receive();
        // Parsing waits until the clock has stopped.
        for (; Arrays.equals(next, 0, PUBLISH.length, PUBLISH, 0, PUBLISH.length); next = link.receive()) {
            events.add(next);
        }
        Duration waited = Duration.ofNanos(System.nanoTime() - start);
        parse(next, "EOSE");
        link.send("[\"CLOSE\"," + id + "]");
        return new Answer(
                events.stream()
                        .map(event ->
                                EventJson.read(parse(event, "EVENT").path(2)).id())
                        .collect(Collectors.toMap(each -> each, each -> each))
                        .keySet(),
                waited);
    }

    @Override
    public void close() {
        link.close();
    }

    private String nextId() {
        return "\"" + ++subscriptions + "\"";
    }

    private static JsonNode parse(byte[] text, String verb) {
        JsonNode message = JsonMapper.shared().readTree(text);
        if (!message.path(0).asString().equals(verb)) {
            throw new AssertionError("Expected " + verb + ", not " + message);
        }
        return message;
    }
}
