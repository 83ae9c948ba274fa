package dev.negentropy.session;

import dev.negentropy.protocol.Storage;
import java.util.function.UnaryOperator;

/**
 * The items that a caller reconciles against. Whoever makes one has already checked that the caller may read them.
 *
 * @param narrowing picks a part of the source's index, so that many views can share it
 */
public record View(IndexSource source, UnaryOperator<Storage> narrowing) {}
