package dev.negentropy.web.http;

import dev.negentropy.access.limits.Limits;
import dev.negentropy.database.AsyncSemaphore;
import dev.negentropy.web.spool.Spool;
import dev.negentropy.web.spool.Spools;
import java.io.ByteArrayOutputStream;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import org.springframework.http.MediaType;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import tools.jackson.core.JsonGenerator;
import tools.jackson.databind.json.JsonMapper;

/**
 * Sends a JSON object of lists that may be too long to hold in memory. The response is complete before its first byte
 * is sent, so a failure gives an error status and never a truncated list.
 */
@Component
public class ListResponses {

    private final JsonMapper json;
    private final Limits limits;
    private final Spools spools;
    private final AsyncSemaphore formatting = AsyncSemaphore.forProcessors();

    ListResponses(JsonMapper json, Limits limits, Spools spools) {
        this.spools = spools;
        this.json = json;
        this.limits = limits;
    }

    /** Runs work that fills the named lists, one after another, and then sends them. */
    public Mono<Void> send(ServerHttpResponse response, List<String> names, Function<Lists, Mono<Void>> work) {
        return spools.using(limits.responseBodyLimit(), "The answer's size in bytes", spool -> {
            Lists lists = new Lists(spool, names);
            return work.apply(lists).then(Mono.defer(lists::finish)).then(Mono.defer(() -> {
                response.getHeaders().setContentType(MediaType.APPLICATION_JSON);
                response.getHeaders().setContentLength(spool.size());
                return response.writeWith(spool.stream(response.bufferFactory(), ResponseChunks.BYTES));
            }));
        });
    }

    /** The response while it is being written. */
    public final class Lists {

        private final Spool spool;
        private final List<String> names;
        private final ByteArrayOutputStream page = new ByteArrayOutputStream();
        private final JsonGenerator generator = json.createGenerator(page);
        private final Map<String, Boolean> flags = new LinkedHashMap<>();
        private int current = -1;

        private Lists(Spool spool, List<String> names) {
            this.spool = spool;
            this.names = names;
            generator.writeStartObject();
        }

        /** Writes entries to the list whose index {@code listOf} gives, which must never go down. */
        public <T> Mono<Void> write(Flux<List<T>> pages, ToIntFunction<T> listOf, Function<T, Object> toJson) {
            return pages.concatMap(
                            entries -> formatting
                                    .compute(() -> {
                                        for (T entry : entries) {
                                            moveTo(listOf.applyAsInt(entry));
                                            generator.writePOJO(toJson.apply(entry));
                                        }
                                        return takePage();
                                    })
                                    .flatMap(spool::append),
                            1)
                    .then();
        }

        /** Adds a field after the lists. */
        public void endWith(String name, boolean flag) {
            flags.put(name, flag);
        }

        private Mono<Void> finish() {
            moveTo(names.size() - 1);
            generator.writeEndArray();
            flags.forEach(generator::writeBooleanProperty);
            generator.writeEndObject();
            generator.close();
            return spool.append(takePage());
        }

        private void moveTo(int list) {
            while (current < list) {
                if (current >= 0) {
                    generator.writeEndArray();
                }
                generator.writeArrayPropertyStart(names.get(++current));
            }
        }

        private byte[] takePage() {
            byte[] bytes = page.toByteArray();
            page.reset();
            return bytes;
        }
    }
}
