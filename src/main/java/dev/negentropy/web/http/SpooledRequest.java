package dev.negentropy.web.http;

import dev.negentropy.web.spool.Spool;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.util.StreamUtils;
import reactor.core.publisher.Flux;

/** A request whose body has been received already. */
final class SpooledRequest extends ServerHttpRequestDecorator {
    private final Spool spool;

    SpooledRequest(ServerHttpRequest request, Spool spool) {
        super(request);
        this.spool = spool;
    }

    Spool spool() {
        return spool;
    }

    @Override
    public Flux<DataBuffer> getBody() {
        return spool.size() == 0
                ? Flux.empty()
                : spool.stream(DefaultDataBufferFactory.sharedInstance, StreamUtils.BUFFER_SIZE);
    }
}
