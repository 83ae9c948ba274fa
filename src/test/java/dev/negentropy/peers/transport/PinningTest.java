package dev.negentropy.peers.transport;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.peers.Nodes;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.peers.events.ScriptedRelay;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import reactor.netty.DisposableServer;
import reactor.netty.http.server.HttpServer;

class PinningTest {

    private static final String PASSWORD = "for-tests";

    private final Api here = Nodes.HERE.api();
    private final Author alice = Author.create();

    @TempDir
    Path folder;

    @Test
    void pinsAreAcceptedRefusedAndRotatedWithSelfSignedCertificates() throws Exception {
        Identity old = selfSigned("old");
        Identity renewed = selfSigned("new");
        try (ScriptedRelay before = new ScriptedRelay(alice.notes(0, 1), old::serve);
                ScriptedRelay after = new ScriptedRelay(alice.notes(0, 2), renewed::serve)) {
            run(after, pins(old), "failed", renewed.pin(), "tls.pins");
            run(after, "{\"mode\":\"system\"}", "failed", "TLS");
            assertThat(after.requests).as("a mismatch sends nothing").hasValue(0);

            run(before, pins(old, renewed), "succeeded received=1 accepted=1");
            run(after, pins(old, renewed), "succeeded received=1 accepted=1");
            run(before, pins(renewed), "failed", old.pin());
        }
    }

    @Test
    void aRedirectIsNotFollowed() {
        try (ScriptedRelay target = new ScriptedRelay(List.of())) {
            DisposableServer redirecting = HttpServer.create()
                    .host("127.0.0.1")
                    .handle((request, response) -> response.sendRedirect("http://127.0.0.1:" + target.port()))
                    .bindNow();
            try (PeerApi relay = PeerApi.define(here, PeerApi.relay(redirecting.port(), "pull", "{}"));
                    PeerApi sets =
                            PeerApi.define(here, PeerApi.sets(new Api(redirecting.port(), "token"), "pull", "a"))) {
                relay.run("failed", "redirects are not followed");
                sets.run("failed", "redirects are not followed");
            } finally {
                redirecting.disposeNow();
            }
            assertThat(target.requests).hasValue(0);
        }
    }

    private void run(ScriptedRelay relay, String tls, String expected, String... inReason) {
        try (PeerApi peer = PeerApi.define(
                here,
                "\"url\":\"wss://127.0.0.1:" + relay.port() + "\",\"filters\":[" + alice.filter() + "],\"tls\":"
                        + tls)) {
            peer.run(expected, inReason);
        }
    }

    private static String pins(Identity... identities) {
        return Stream.of(identities)
                .map(identity -> '"' + identity.pin() + '"')
                .collect(Collectors.joining(",", "{\"pins\":[", "]}"));
    }

    private Identity selfSigned(String name) throws Exception {
        Path file = folder.resolve(name + ".p12");
        Process keytool = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "keytool")
                                .toString(),
                        "-genkeypair",
                        "-keyalg",
                        "EC",
                        "-alias",
                        name,
                        "-dname",
                        "CN=another.name",
                        "-keystore",
                        file.toString(),
                        "-storepass",
                        PASSWORD)
                .start();
        assertThat(keytool.waitFor()).isZero();
        KeyStore store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(store, PASSWORD.toCharArray());
        byte[] hash = MessageDigest.getInstance("SHA-256")
                .digest(store.getCertificate(name).getPublicKey().getEncoded());
        return new Identity(
                SslContextBuilder.forServer(keys).build(), Base64.getEncoder().encodeToString(hash));
    }

    private record Identity(SslContext context, String pin) {
        HttpServer serve(HttpServer server) {
            return server.secure(tls -> tls.sslContext(context));
        }
    }
}
