package dev.negentropy.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.nimbusds.jose.JOSEException;
import com.nimbusds.jose.JOSEObjectType;
import com.nimbusds.jose.JWSAlgorithm;
import com.nimbusds.jose.JWSHeader;
import com.nimbusds.jose.crypto.factories.DefaultJWSSignerFactory;
import com.nimbusds.jose.jwk.ECKey;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.gen.RSAKeyGenerator;
import com.nimbusds.jwt.JWTClaimsSet;
import com.nimbusds.jwt.SignedJWT;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** An OpenID issuer on loopback, which serves its keys and signs tokens. */
public final class Issuer {

    private final JWK key;
    private final String url;
    private volatile JWKSet published;
    private volatile boolean hanging;

    public Issuer() {
        try {
            key = new RSAKeyGenerator(2048).keyID("first").generate();
            published = new JWKSet(key);
            HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
            url = "http://127.0.0.1:" + server.getAddress().getPort();
            server.createContext("/", this::answer);
            server.start();
        } catch (JOSEException | IOException e) {
            throw new IllegalStateException(e);
        }
    }

    public String url() {
        return url;
    }

    /** Returns the key that it publishes at first. */
    public JWK firstKey() {
        return key;
    }

    /** Serves these keys, and no others. */
    public void publish(JWK... keys) {
        published = new JWKSet(List.of(keys));
    }

    /** Sets whether it takes requests and never answers them. */
    public void hang(boolean hanging) {
        this.hanging = hanging;
    }

    /** Signs a valid token for the subject, with the given claims changed. */
    public String token(String subject, Map<String, Object> changes) {
        return token(key, null, subject, changes);
    }

    /** Signs such a token with any key, and gives its header a type unless that is null. */
    public String token(JWK signing, String type, String subject, Map<String, Object> changes) {
        JWTClaimsSet.Builder claims = new JWTClaimsSet.Builder()
                .issuer(url)
                .subject(subject)
                .audience("negentropy")
                .claim("exp", Instant.now().getEpochSecond() + 600);
        changes.forEach(claims::claim);
        JWSHeader header = new JWSHeader.Builder(signing instanceof ECKey ? JWSAlgorithm.ES256 : JWSAlgorithm.RS256)
                .keyID(signing.getKeyID())
                .type(type == null ? null : new JOSEObjectType(type))
                .build();
        SignedJWT jwt = new SignedJWT(header, claims.build());
        try {
            jwt.sign(new DefaultJWSSignerFactory().createJWSSigner(signing));
        } catch (JOSEException e) {
            throw new IllegalStateException(e);
        }
        return jwt.serialize();
    }

    private void answer(HttpExchange exchange) throws IOException {
        if (hanging) {
            return;
        }
        String json = exchange.getRequestURI().getPath().equals("/keys")
                ? published.toString()
                : "{\"issuer\":\"%1$s\",\"jwks_uri\":\"%1$s/keys\"}".formatted(url);
        exchange.getResponseHeaders().add("Content-Type", "application/json");
        exchange.sendResponseHeaders(200, 0);
        exchange.getResponseBody().write(json.getBytes(UTF_8));
        exchange.close();
    }
}
