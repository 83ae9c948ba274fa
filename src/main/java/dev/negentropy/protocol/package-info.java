/**
 * The Negentropy V1 protocol, which finds the ids in which two sets differ. It does no I/O and needs only the JDK.
 *
 * <p>Each party keeps its {@link dev.negentropy.protocol.Item}s sorted in a {@link dev.negentropy.protocol.Storage}.
 * The parties exchange a fingerprint for each range of items, split the ranges whose fingerprints differ, and list the
 * ids of small ranges. The <em>initiator</em> sends the first message and learns the differences, and the
 * <em>responder</em> answers. A <em>frame</em> is one message.
 *
 * <p>Start at {@link dev.negentropy.protocol.Negentropy}. No argument or result is null unless it is marked nullable.
 */
@NullMarked
package dev.negentropy.protocol;

import org.jspecify.annotations.NullMarked;
