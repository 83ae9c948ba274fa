package dev.negentropy.bench.fairness;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.relay.Corpus;
import dev.negentropy.testing.Api;
import io.netty.buffer.Unpooled;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.netty.http.client.HttpClient;

/** Loads that go on until they are disposed. Each emits, for every answer, whether it was served. Bodies are discarded. */
final class HeavyCaller {

    static final String LARGE = "large";
    static final String HALF = "half";

    /** A message of the protocol that says that the client has nothing. */
    private static final String NOTHING = "6100000200";

    private static final String QUERY = "[\"REQ\",\"a\",{\"kinds\":[7],\"limit\":500}]";

    private final HttpClient keyed;
    private final HttpClient anonymous;
    private final AtomicLong serial = new AtomicLong();

    HeavyCaller(Api api) {
        this.anonymous = HttpClient.newConnection().baseUrl("http://127.0.0.1:" + api.port());
        this.keyed = HttpClient.create()
                .baseUrl("http://127.0.0.1:" + api.port())
                .headers(headers -> headers.set("Authorization", "Bearer " + api.token()));
    }

    Flux<Boolean> diffs(int atOnce) {
        return repeat(atOnce, number -> post("/v1/sets/" + LARGE + "/diff?with=" + HALF, Api.JSON, new byte[0]));
    }

    Flux<Boolean> uploads(int atOnce, byte[] records) {
        return repeat(atOnce, number -> post("/v1/sets/upload-" + number + "/records", Api.NDJSON, records));
    }

    Flux<Boolean> exports(int atOnce) {
        return repeat(
                atOnce,
                number -> status(keyed.headers(headers -> headers.set("Accept", Api.NDJSON))
                        .get()
                        .uri("/v1/sets/" + HALF + "/records?limit=20000")));
    }

    /** Opens sessions and never closes them, and asks for the largest replies. */
    Flux<Boolean> sessions(int atOnce) {
        return repeat(
                atOnce,
                number -> number % 2 == 0
                        ? post("/v1/sessions", Api.JSON, ("{\"set\":\"" + LARGE + "\"}").getBytes(UTF_8))
                        : post("/v1/sets/" + LARGE + "/reconcile", "text/plain", NOTHING.getBytes(UTF_8)));
    }

    /** Every filter is new, and matches most events. */
    Flux<Boolean> coldFilters(int sockets) {
        return converse(
                sockets,
                1,
                number -> "[\"NEG-OPEN\",\"a\",{\"kinds\":[1,%d]},\"61\"]".formatted(10_000 + number % 50_000),
                "[\"NEG-MSG\"");
    }

    Flux<Boolean> queries(int sockets) {
        return converse(sockets, 1, number -> QUERY, "[\"EOSE\"");
    }

    Flux<Boolean> queriesAndCounts(int sockets) {
        return converse(
                sockets,
                1,
                number -> number % 2 == 0 ? QUERY : "[\"COUNT\",\"b\",{\"kinds\":[1]}]",
                "[\"EOSE\"",
                "[\"COUNT\"");
    }

    Flux<Boolean> events(int sockets, List<Corpus.Entry> events) {
        AtomicInteger next = new AtomicInteger();
        return converse(
                sockets,
                1000,
                number -> "[\"EVENT\","
                        + new String(
                                events.get(next.getAndIncrement() % events.size())
                                        .json(),
                                UTF_8) + "]",
                "[\"OK\"");
    }

    private Flux<Boolean> repeat(int atOnce, LongFunction<Mono<Boolean>> request) {
        return Flux.range(0, atOnce)
                .flatMap(
                        worker -> Mono.defer(() -> request.apply(serial.incrementAndGet()))
                                .repeat(),
                        atOnce);
    }

    private Mono<Boolean> post(String path, String type, byte[] body) {
        return status(keyed.headers(headers -> headers.set("Content-Type", type))
                .post()
                .uri(path)
                .send(Mono.fromSupplier(() -> Unpooled.wrappedBuffer(body))));
    }

    private static Mono<Boolean> status(HttpClient.ResponseReceiver<?> request) {
        return request.response((response, body) ->
                        body.then(Mono.just(response.status().code() < 300)))
                .single();
    }

    /** Each anonymous socket keeps some messages unanswered, and sends another for each answer. */
    private Flux<Boolean> converse(int sockets, int unanswered, LongFunction<String> message, String... served) {
        return Flux.range(0, sockets)
                .flatMap(
                        socket -> anonymous.websocket().uri("/").handle((in, out) -> {
                            Sinks.Many<Boolean> answered =
                                    Sinks.many().unicast().onBackpressureBuffer();
                            Flux<String> messages = Flux.<Object>concat(Flux.range(0, unanswered), answered.asFlux())
                                    .map(turn -> message.apply(serial.incrementAndGet()));
                            return in.receive()
                                    .asString()
                                    .filter(text -> !text.startsWith("[\"EVENT\""))
                                    .map(text ->
                                            Stream.of(served).anyMatch(text::startsWith) && !text.contains("\",false,"))
                                    .doOnNext(outcome -> answered.emitNext(outcome, Sinks.EmitFailureHandler.FAIL_FAST))
                                    .mergeWith(out.sendString(messages).then().then(Mono.empty()));
                        }),
                        sockets);
    }
}
