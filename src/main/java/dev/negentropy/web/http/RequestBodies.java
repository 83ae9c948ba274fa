package dev.negentropy.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.limits.Limit;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.io.BoundedGzip;
import dev.negentropy.records.io.Ids;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.records.io.ReplacementJson;
import dev.negentropy.records.io.SourceRecord;
import dev.negentropy.records.io.Text;
import dev.negentropy.session.SessionService;
import dev.negentropy.sets.store.RecordBatch;
import dev.negentropy.web.spool.Spool;
import dev.negentropy.web.spool.Spools;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.stereotype.Component;
import org.springframework.util.unit.DataSize;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Receives request bodies completely, within their limits, before they are processed. Only a few large ones are processed at once, and the rest wait.
 */
@Component
public class RequestBodies {

    public static final String CSV = "text/csv";

    private static final Map<MediaType, RecordFormat> RECORD_FORMATS = Map.of(
            MediaType.APPLICATION_JSON,
            RecordFormat.JSON,
            MediaType.APPLICATION_NDJSON,
            RecordFormat.NDJSON,
            MediaType.valueOf(CSV),
            RecordFormat.CSV);

    /** The longest list of ids takes about a fifth of this once parsed. */
    private static final long HEAP_PER_LARGE_BODY = DataSize.ofMegabytes(512).toBytes();

    private static final int MAX_LARGE_BODIES = 4;

    /** Bodies up to this size have slots of their own, so that they never wait for one that takes many seconds. */
    private static final long MEDIUM_BODY_BYTES = DataSize.ofMegabytes(4).toBytes();

    private static final int MAX_MEDIUM_BODIES = 6;
    private static final String BODY_SIZE = "The body's size in bytes";

    private final Limits limits;
    private final Spools spools;
    private final AsyncSemaphore mediumBodies = AsyncSemaphore.withShares(MAX_MEDIUM_BODIES);
    private final AsyncSemaphore largeBodies = AsyncSemaphore.withShares(
            Math.max(1, Math.min(MAX_LARGE_BODIES, Runtime.getRuntime().maxMemory() / HEAP_PER_LARGE_BODY)));

    RequestBodies(Limits limits, Spools spools) {
        this.spools = spools;
        this.limits = limits;
    }

    public <T> Mono<T> records(ServerHttpRequest request, Function<Flux<RecordBatch>, Mono<T>> work) {
        checkEncoding(request, "gzip");
        RecordFormat format = requireNonNull(RECORD_FORMATS.get(contentType(request, RECORD_FORMATS.keySet())));
        return text(
                request, text -> work.apply(RecordBatch.read(() -> format.reader(text.call(), limits.payloadLimit()))));
    }

    /** Calls {@code work} with one JSON object, read as a version of a key. */
    public <T> Mono<T> version(ServerHttpRequest request, String key, Function<SourceRecord, Mono<T>> work) {
        checkEncoding(request, "gzip");
        contentType(request, List.of(MediaType.APPLICATION_JSON));
        return text(
                request,
                text -> Mono.fromCallable(() -> RecordFormat.readVersion(key, text.call(), limits.payloadLimit()))
                        .subscribeOn(Schedulers.boundedElastic())
                        .flatMap(work));
    }

    /** Calls {@code work} with the ids to delete and the records to add. */
    public <T> Mono<T> replacement(ServerHttpRequest request, BiFunction<List<Id>, Flux<RecordBatch>, Mono<T>> work) {
        checkEncoding(request, "gzip");
        contentType(request, List.of(MediaType.APPLICATION_JSON));
        return text(
                request,
                text -> Mono.fromCallable(() -> ReplacementJson.deletions(text.call()))
                        .subscribeOn(Schedulers.boundedElastic())
                        .flatMap(ids -> work.apply(
                                ids,
                                RecordBatch.read(
                                        () -> ReplacementJson.additions(text.call(), limits.payloadLimit())))));
    }

    public <T> Mono<T> ids(ServerHttpRequest request, Function<List<Id>, Mono<T>> work) {
        return json(request, body -> body.read(Ids::readList).flatMap(work));
    }

    public <T> Mono<T> json(ServerHttpRequest request, Function<Spool, Mono<T>> work) {
        checkEncoding(request, "gzip");
        contentType(request, List.of(MediaType.APPLICATION_JSON, MediaType.APPLICATION_NDJSON));
        return inflated(request, work);
    }

    /** Passes one protocol message to the responder, and returns the reply in the message's encoding. */
    public Mono<ResponseEntity<byte[]>> message(ServerHttpRequest request, Function<byte[], Mono<byte[]>> responder) {
        MediaType type = typeOf(request, List.of(MediaType.APPLICATION_OCTET_STREAM, MediaType.TEXT_PLAIN));
        Limit limit = limits.protocolMessageLimit();
        Mono<byte[]> reply = type.equals(MediaType.TEXT_PLAIN)
                // Two more for a line ending.
                ? receive(
                        request,
                        new Limit(2 * limit.most() + 2, limit.setting()),
                        "The message's length in hex",
                        body -> body.read(text -> parseHex(text, limit))
                                .flatMap(responder)
                                .map(bytes -> HexFormat.of().formatHex(bytes).getBytes(UTF_8)))
                : receive(
                        request,
                        limit,
                        "The message's size in bytes",
                        body -> body.read(InputStream::readAllBytes).flatMap(responder));
        return reply.map(bytes -> ResponseEntity.ok().contentType(type).body(bytes));
    }

    /** Refuses a request that has a body, for the given reason. */
    public Mono<Void> none(ServerHttpRequest request, String reason) {
        return receive(
                request,
                limits.requestBodyLimit(),
                BODY_SIZE,
                body -> body.size() == 0
                        ? Mono.empty()
                        : Mono.error(new Refusal(Refusal.Code.INVALID_REQUEST, reason)));
    }

    /** Receives a body that is limited to the size of one payload. */
    public Mono<byte[]> small(ServerHttpRequest request, MediaType type) {
        typeOf(request, List.of(type));
        return receive(request, limits.payloadLimit(), BODY_SIZE, body -> body.read(InputStream::readAllBytes));
    }

    <T> Mono<T> withSpool(Function<Spool, Mono<T>> work) {
        return spools.using(limits.requestBodyLimit(), BODY_SIZE, work);
    }

    Mono<Void> fill(ServerHttpRequest request, Spool body) {
        return request.getBody()
                .map(RequestBodies::drain)
                .timeout(limits.stall(), Mono.error(this::stalled))
                .concatMap(body::append)
                .then();
    }

    static Refusal unsupported(@Nullable MediaType given, Collection<MediaType> supported) {
        return new Refusal(
                Refusal.Code.UNSUPPORTED_MEDIA_TYPE,
                "The header Content-Type must be "
                        + supported.stream().map(MediaType::toString).sorted().collect(Collectors.joining(" or "))
                        + (given == null ? "" : ", not " + Refusal.quote(given.toString())));
    }

    /** Receives text that may be compressed. Opening it blocks, and starts again from its beginning. */
    private <T> Mono<T> text(ServerHttpRequest request, Function<Callable<BufferedReader>, Mono<T>> work) {
        Charset charset = requireNonNull(request.getHeaders().getContentType()).getCharset();
        return inflated(request, body -> work.apply(() -> Text.open(body.open(), charset, limits.requestBodyLimit())));
    }

    /** Receives a body, and inflates it if it is gzip, so that it is throttled by its real size. One that was compressed twice counts as large. */
    private <T> Mono<T> inflated(ServerHttpRequest request, Function<Spool, Mono<T>> work) {
        Limit limit = limits.requestBodyLimit();
        return spooled(
                request,
                limit,
                BODY_SIZE,
                body -> body.isGzip()
                        .flatMap(gzip -> gzip
                                ? withSpool(plain -> inflate(body, plain)
                                        .then(plain.isGzip())
                                        .flatMap(twice -> twice
                                                ? largeBodies.run(Mono.defer(() -> work.apply(plain)))
                                                : throttled(plain, work)))
                                : throttled(body, work)));
    }

    private Mono<Void> inflate(Spool compressed, Spool plain) {
        return mediumBodies
                .run(Mono.fromCallable(() -> {
                            try (InputStream inflating =
                                    new BoundedGzip(compressed.open(), limits.requestBodyLimit())) {
                                return inflating.transferTo(plain);
                            }
                        })
                        .subscribeOn(Schedulers.boundedElastic()))
                .then();
    }

    private <T> Mono<T> receive(ServerHttpRequest request, Limit limit, String subject, Function<Spool, Mono<T>> work) {
        return spooled(request, limit, subject, body -> throttled(body, work));
    }

    private <T> Mono<T> spooled(ServerHttpRequest request, Limit limit, String subject, Function<Spool, Mono<T>> work) {
        limit.check(request.getHeaders().getContentLength(), subject);
        if (request instanceof SpooledRequest received) {
            limit.check(received.spool().size(), subject);
            return work.apply(received.spool());
        }
        return spools.using(limit, subject, body -> fill(request, body).then(Mono.defer(() -> work.apply(body))));
    }

    private <T> Mono<T> throttled(Spool body, Function<Spool, Mono<T>> work) {
        Mono<T> working = Mono.defer(() -> work.apply(body));
        if (!body.isLarge()) {
            return working;
        }
        return (body.size() > MEDIUM_BODY_BYTES ? largeBodies : mediumBodies).run(working);
    }

    private Refusal stalled() {
        return new Refusal(
                Refusal.Code.REQUEST_TIMEOUT,
                "No more of the body came for " + limits.stall().toSeconds() + " s (negentropy.limits.stall)");
    }

    private static MediaType typeOf(ServerHttpRequest request, Collection<MediaType> supported) {
        checkEncoding(request, "identity");
        return contentType(request, supported);
    }

    private static void checkEncoding(ServerHttpRequest request, String supported) {
        String encoding = request.getHeaders().getFirst(HttpHeaders.CONTENT_ENCODING);
        if (encoding != null && !encoding.equalsIgnoreCase("identity") && !encoding.equalsIgnoreCase(supported)) {
            throw new Refusal(
                    Refusal.Code.UNSUPPORTED_MEDIA_TYPE,
                    "The Content-Encoding " + Refusal.quote(encoding) + " is not supported");
        }
    }

    private static MediaType contentType(ServerHttpRequest request, Collection<MediaType> supported) {
        try {
            MediaType given = request.getHeaders().getContentType();
            return supported.stream()
                    .filter(type -> type.equalsTypeAndSubtype(given))
                    .findAny()
                    .orElseThrow(() -> unsupported(given, supported));
        } catch (InvalidMediaTypeException e) {
            throw unsupported(null, supported);
        }
    }

    private static byte[] parseHex(InputStream text, Limit limit) throws IOException {
        byte[] message = SessionService.parseHex(new String(text.readAllBytes(), StandardCharsets.ISO_8859_1).strip());
        limit.check(message.length, "The message's size in bytes");
        return message;
    }

    private static byte[] drain(DataBuffer buffer) {
        byte[] bytes = new byte[buffer.readableByteCount()];
        buffer.read(bytes);
        DataBufferUtils.release(buffer);
        return bytes;
    }
}
