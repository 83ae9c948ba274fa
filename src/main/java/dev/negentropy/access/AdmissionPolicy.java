package dev.negentropy.access;

/** The first stage: whether to talk to a caller at all, before anything it sent is read. */
@FunctionalInterface
public interface AdmissionPolicy {

    /** Throws a {@link Refusal} to turn the caller away. It must not block. */
    void checkAdmission(RequestContext context);
}
