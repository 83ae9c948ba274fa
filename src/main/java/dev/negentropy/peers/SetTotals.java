package dev.negentropy.peers;

import dev.negentropy.nostr.Hex;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.records.Checksum;
import dev.negentropy.sets.SetSummary;
import tools.jackson.databind.JsonNode;

/** What one side's summary says of a set. The fingerprint covers its ids, and the checksum its timestamps and payloads too. */
record SetTotals(long size, long bytes, String fingerprint, Checksum checksum) {
    static SetTotals of(SetSummary ours) {
        return new SetTotals(ours.size(), ours.bytes(), ours.fingerprint(), Checksum.fromHex(ours.checksum()));
    }

    static SetTotals of(JsonNode theirs) {
        String checksum = theirs.path("checksum").asString("");
        if (!Hex.isId(checksum)) {
            throw new InvalidInput("Its summary of the set has no checksum");
        }
        return new SetTotals(
                theirs.path("size").asLong(0),
                theirs.path("bytes").asLong(0),
                theirs.path("fingerprint").asString(""),
                Checksum.fromHex(checksum));
    }
}
