package dev.negentropy.nostr;

import dev.negentropy.protocol.Id;
import java.util.HexFormat;
import java.util.List;

/** Signs events with a secret key, which it never exposes. */
public final class Signer {

    private final byte[] secret;
    private final Id pubkey;

    public Signer(byte[] secret) {
        this.secret = secret.clone();
        this.pubkey = Schnorr.pubkeyOf(secret);
    }

    public Id pubkey() {
        return pubkey;
    }

    public Event sign(long createdAt, int kind, List<List<String>> tags, String content) {
        Id id = new Event(Id.ZERO, pubkey, createdAt, kind, tags, content, "").hash(JsonText.standard());
        return new Event(
                id, pubkey, createdAt, kind, tags, content, HexFormat.of().formatHex(Schnorr.sign(id, secret)));
    }
}
