package dev.negentropy.testing;

import java.io.IOException;
import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.WebSocket;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;

/** A real HTTP client whose requests a test can change, and whose answers it can lose. */
public final class InterceptingHttpClient extends HttpClient {

    private final HttpClient http = Api.HTTP;
    private final UnaryOperator<HttpRequest> change;
    private final BooleanSupplier loseAnswer;

    public InterceptingHttpClient(UnaryOperator<HttpRequest> change, BooleanSupplier loseAnswer) {
        this.change = change;
        this.loseAnswer = loseAnswer;
    }

    /** Changes a request that the first release does not know into one that today's service does not know either. */
    public static HttpRequest asToTheFirstRelease(HttpRequest request) {
        HttpRequest.Builder changed = HttpRequest.newBuilder(request, (name, value) -> true)
                .uri(URI.create(request.uri().toString().replace("/records/replace", "/records/unknown")));
        if (request.method().equals("PUT")
                && request.bodyPublisher().orElseThrow().contentLength() > "{}".length()) {
            changed.PUT(HttpRequest.BodyPublishers.ofString("{\"unknown\":true}"));
        }
        return changed.build();
    }

    public static HttpRequest withoutToken(HttpRequest request) {
        return HttpRequest.newBuilder(request, (name, value) -> !name.equals("Authorization"))
                .build();
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(HttpRequest request, HttpResponse.BodyHandler<T> handler) {
        HttpRequest changed = change.apply(request);
        return loseAnswer.getAsBoolean()
                ? http.sendAsync(changed, HttpResponse.BodyHandlers.discarding())
                        .thenCompose(lost -> CompletableFuture.failedFuture(new IOException("The connection was cut")))
                : http.sendAsync(changed, handler);
    }

    @Override
    public <T> CompletableFuture<HttpResponse<T>> sendAsync(
            HttpRequest request, HttpResponse.BodyHandler<T> handler, HttpResponse.PushPromiseHandler<T> pushes) {
        return sendAsync(request, handler);
    }

    @Override
    public <T> HttpResponse<T> send(HttpRequest request, HttpResponse.BodyHandler<T> handler) {
        return sendAsync(request, handler).join();
    }

    @Override
    public WebSocket.Builder newWebSocketBuilder() {
        return http.newWebSocketBuilder();
    }

    @Override
    public Optional<CookieHandler> cookieHandler() {
        return http.cookieHandler();
    }

    @Override
    public Optional<Duration> connectTimeout() {
        return http.connectTimeout();
    }

    @Override
    public Redirect followRedirects() {
        return http.followRedirects();
    }

    @Override
    public Optional<ProxySelector> proxy() {
        return http.proxy();
    }

    @Override
    public SSLContext sslContext() {
        return http.sslContext();
    }

    @Override
    public SSLParameters sslParameters() {
        return http.sslParameters();
    }

    @Override
    public Optional<Authenticator> authenticator() {
        return http.authenticator();
    }

    @Override
    public Version version() {
        return http.version();
    }

    @Override
    public Optional<Executor> executor() {
        return http.executor();
    }
}
