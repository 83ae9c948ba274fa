package dev.negentropy.relay.sql;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Address;
import dev.negentropy.nostr.TagValue;
import dev.negentropy.protocol.Id;
import org.junit.jupiter.api.Test;

/** Stored events are found by these hashes, so they may never change. */
class LookupKeysTest {
    private static final Id KEY = Id.fromHex("01".repeat(Id.BYTES));

    @Test
    void keysAreThoseThatDatabasesAlreadyHold() {
        assertThat(LookupKeys.tag(new TagValue('t', "nostr\ud800")))
                .hasToString("7df55e34-0551-c7d2-030c-7b5e401d92d2");
        assertThat(LookupKeys.address(new Address(30_000, KEY, "d")))
                .hasToString("1e1fac75-2606-2766-665c-61b6b25b9ecd");
        assertThat(LookupKeys.deletion(Id.ZERO, KEY)).hasToString("57b4314e-bcdd-bff7-eef0-90d6a1a889fb");
        assertThat(LookupKeys.vanishing(KEY)).hasToString("cb577ff9-27d6-19f5-35f3-ba1a73a3d0ba");
    }
}
