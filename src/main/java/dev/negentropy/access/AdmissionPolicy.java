package dev.negentropy.access;

/**
 * The first stage: whether to talk to a caller at all. It is asked before anything that the caller sent is read, again
 * once the caller has authenticated, and for what stays open, whenever an admin changes a rule.
 */
@FunctionalInterface
public interface AdmissionPolicy {

    /** Throws a {@link Refusal} to turn the caller away. It must not block. */
    void checkAdmission(RequestContext context);
}
