package dev.negentropy.access;

/** The stage that every change to data passes. */
@FunctionalInterface
public interface WritePolicy {

    /** Throws a {@link Refusal} to forbid the write. It must not block. */
    void checkWrite(RequestContext context, Write write);
}
