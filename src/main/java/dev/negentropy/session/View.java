package dev.negentropy.session;

import dev.negentropy.access.enforcement.Authorization;
import dev.negentropy.protocol.Storage;
import java.util.function.UnaryOperator;

/**
 * The items that a caller reconciles against.
 *
 * @param subject says what they are, for an admin
 * @param narrowing picks a part of the source's index, so that many views can share it
 * @param permit the caller's leave to read them
 */
public record View(String subject, IndexSource source, UnaryOperator<Storage> narrowing, Authorization permit) {}
