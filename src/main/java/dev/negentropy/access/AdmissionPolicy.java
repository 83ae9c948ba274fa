package dev.negentropy.access;

/**
 * The first stage: decides whether a caller is served at all.
 *
 * <p>It runs before the request is read, again after authentication, and for open sockets, sessions and subscriptions
 * whenever an admin changes a rule. Implementations must be thread-safe and must not block.
 *
 * <pre>{@code
 * AdmissionPolicy noCrawlers = context -> {
 *     if (context.metadata().getOrDefault("user-agent", "").contains("crawler")) {
 *         throw new Refusal(Refusal.Code.BLOCKED, "Crawlers are not served");
 *     }
 * };
 * }</pre>
 */
@FunctionalInterface
public interface AdmissionPolicy {

    /**
     * Returns normally to admit the caller.
     *
     * @param context the caller, which has no principals before authentication
     * @throws Refusal to reject the request, or to close what the caller has open
     */
    void checkAdmission(RequestContext context);
}
