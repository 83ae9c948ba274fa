package dev.negentropy.protocol;

import java.util.List;
import java.util.Optional;

/**
 * What an initiator learned from one reply. No id is reported in two rounds. The initiator keeps no reference to the
 * lists or the message.
 *
 * @param have ids that the initiator holds and the responder lacks
 * @param need ids that the responder holds and the initiator lacks
 * @param next the message to send, or empty when all differences have been found
 */
public record Round(List<Id> have, List<Id> need, Optional<byte[]> next) {}
