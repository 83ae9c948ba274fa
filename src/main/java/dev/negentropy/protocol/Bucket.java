package dev.negentropy.protocol;

/**
 * One part of a range that was split. It starts where the one before it ends.
 *
 * @param upper where it ends
 * @param fingerprint that of its items
 */
public record Bucket(Bound upper, Fingerprint fingerprint) {}
