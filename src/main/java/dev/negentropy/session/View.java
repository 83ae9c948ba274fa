package dev.negentropy.session;

import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.protocol.Storage;
import java.util.function.UnaryOperator;

/**
 * The items that a caller reconciles against.
 *
 * @param subject describes them, for an admin
 * @param narrowing selects a part of the source's index, so that many views can share it
 * @param authorization the caller's authorization to read them
 */
public record View(String subject, IndexSource source, UnaryOperator<Storage> narrowing, Authorization authorization) {}
