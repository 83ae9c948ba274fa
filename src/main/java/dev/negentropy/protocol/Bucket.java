package dev.negentropy.protocol;

/**
 * One part of a range that was split. It starts where the one before it ends. An instance is immutable.
 *
 * @param upper where it ends
 * @param fingerprint the fingerprint of its items
 */
public record Bucket(Bound upper, Fingerprint fingerprint) {}
