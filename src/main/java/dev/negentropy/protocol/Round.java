package dev.negentropy.protocol;

import java.util.List;
import java.util.Optional;

/**
 * What an initiator learned from one reply. No id is reported in two rounds.
 *
 * @param have ids that we hold and the responder lacks
 * @param need ids that the responder holds and we lack
 * @param next the message to send, or empty when all differences have been found
 */
public record Round(List<Id> have, List<Id> need, Optional<byte[]> next) {}
