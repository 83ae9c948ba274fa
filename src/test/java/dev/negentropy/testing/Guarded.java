package dev.negentropy.testing;

/** A service that tests of access control share: it protects some events, takes JWTs, and stands behind a proxy. */
public final class Guarded {

    public static final String ACCOUNTS = "{\"kinds\":[5000],\"#r\":[\"accounts\"]}";
    public static final String BILLING = "{\"kinds\":[5000],\"#r\":[\"billing\"]}";
    public static final Issuer ISSUER = new Issuer();

    public static final TestService SERVICE = TestService.start(
            "negentropy.acl.protected-filters[0]={\"kinds\":[5000],\"#r\":[\"accounts\",\"billing\"]}",
            "negentropy.trusted-proxies=127.0.0.0/8,10.1.0.0/16",
            "negentropy.allowed-origins=https://app.example",
            "spring.security.oauth2.resourceserver.jwt.issuer-uri=" + ISSUER.url(),
            "spring.security.oauth2.resourceserver.jwt.audiences=negentropy");

    private Guarded() {}
}
