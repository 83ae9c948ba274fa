package dev.negentropy.nostr;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Items;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EventTest {

    private static final byte[] SECRET = Items.id(-1).toBytes();
    private static final Id PUBKEY = new Signer(SECRET).pubkey();

    @ParameterizedTest
    @ValueSource(strings = {"\\u0001\\u001f", "\u0001\u001f"})
    void rareControlCharactersMayBeHashedEscapedOrBare(String controls) {
        Id id = Id.sha256(("[0,\"" + PUBKEY + "\",1,1,[[\"t\",\"/\"]],\"" + controls
                        + "\\n\\b\\f\\r\\t\\\"\\\\/\u007f\u2028😀\"]")
                .getBytes(UTF_8));
        Event event = new Event(
                id,
                PUBKEY,
                1,
                1,
                List.of(List.of("t", "/")),
                "\u0001\u001f\n\b\f\r\t\"\\/\u007f\u2028😀",
                HexFormat.of().formatHex(Schnorr.sign(id, SECRET)));

        assertThatCode(event::verify).doesNotThrowAnyException();
        assertThat(EventJson.read(event.toJson())).isEqualTo(event);
    }

    @Test
    void aKeyThatIsNotOnTheCurveIsInvalidAndNoError() {
        Event unsigned = new Event(Id.ZERO, new Id(-1, -1, -1, -1), 1, 1, List.of(), "", "00".repeat(64));
        Event event =
                new Event(unsigned.hash(JsonText.standard()), unsigned.pubkey(), 1, 1, List.of(), "", unsigned.sig());

        assertThatThrownBy(event::verify).isInstanceOf(InvalidInput.class).hasMessageContaining("signature");
    }
}
