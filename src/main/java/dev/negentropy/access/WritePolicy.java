package dev.negentropy.access;

/**
 * Decides whether a set may be changed or an event published.
 *
 * <p>Every policy must allow the write. Implementations must be thread-safe and must not block.
 *
 * <pre>{@code
 * WritePolicy noReactions = (context, write) -> {
 *     if (write instanceof Write.OfEvent published && published.event().kind() == 7) {
 *         throw new Refusal(Refusal.Code.BLOCKED, "Reactions are not accepted");
 *     }
 * };
 * }</pre>
 */
@FunctionalInterface
public interface WritePolicy {

    /**
     * Returns normally to allow the write.
     *
     * @param context the caller
     * @param write what it asks to change
     * @throws Refusal to reject the write
     */
    void checkWrite(RequestContext context, Write write);
}
