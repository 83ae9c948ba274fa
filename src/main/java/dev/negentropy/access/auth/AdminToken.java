package dev.negentropy.access.auth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.AuthenticationPolicy;
import dev.negentropy.access.Credential;
import dev.negentropy.access.Principal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.database.DataDirectory;
import java.security.MessageDigest;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;

/** Authenticates the admin token: the configured one, or else the one generated in the data directory. */
@Component
@Order(0)
public class AdminToken implements AuthenticationPolicy {

    private static final String FILE = "admin-token";

    private final byte[] token;
    private final String source;

    AdminToken(@Value("${negentropy.admin-token}") String configured, DataDirectory dataDirectory) {
        if (configured.isBlank()) {
            token = dataDirectory.secret(FILE).getBytes(UTF_8);
            source = "in " + dataDirectory.resolve(FILE);
        } else {
            token = configured.strip().getBytes(UTF_8);
            source = "as set by negentropy.admin-token";
        }
    }

    /** Says where an operator finds the token. */
    public String source() {
        return source;
    }

    @Override
    public Mono<Principal> authenticate(RequestContext context, Credential credential) {
        // This comparison's time depends only on the length of its first argument.
        return credential instanceof Credential.Bearer bearer
                        && MessageDigest.isEqual(bearer.token().getBytes(UTF_8), token)
                ? Mono.just(Principal.ADMIN)
                : Mono.empty();
    }
}
