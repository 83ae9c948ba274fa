package dev.negentropy.evolu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.fail;

import com.sun.management.ThreadMXBean;
import dev.negentropy.access.Refusal;
import dev.negentropy.protocol.Mutations;
import dev.negentropy.records.Payload;
import java.lang.management.ManagementFactory;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CodecTest {
    private static final String OWNER = "00112233445566778899aabbccddeeff";
    private static final String REQUEST = "01" + OWNER + "00";
    private static final OwnerId ID = new OwnerId(0x0011223344556677L, 0x8899aabbccddeeffL);

    @Test
    void readsAndWritesTheBytesOfTheProtocol() {
        assertEncodes(
                new Message.Request(
                        ID,
                        null,
                        Message.SubscriptionFlag.SUBSCRIBE,
                        List.of(),
                        List.of(new Range.Listing(Timestamp.INFINITY, List.of()))),
                REQUEST + "00 01 00 01 02 00");
        assertEncodes(Message.Response.of(ID, Message.Status.OVER_QUOTA), "01" + OWNER + "01 03 00");
        assertEncodes(
                new Message.Broadcast(
                        ID,
                        List.of(
                                new Change(Timestamp.of(300, 0, -2), new Payload(new byte[] {7})),
                                new Change(Timestamp.of(300, 1, -2), new Payload(new byte[0])))),
                "01" + OWNER + "02 02 ac02 00 0001 0101 fffffffffffffffe02 0107 00");
        assertEncodes(new Message.Header(2, ID), "02" + OWNER);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            00                                          | ends early
            02 00 00                                    | write key's flag is 2
            00 03 00                                    | subscription flag is 3
            00 00 ffffffffffffff0f                      | number of changes is 9007199254740991, with 0 bytes left
            00 00 808080808080808000                    | takes over 8 bytes
            00 00 01 ffffffffffff3f                     | step in milliseconds
            00 00 01 01 808004 01                       | counter is 65536
            00 00 01 01 00 00                           | run's length is 0
            00 00 01 01 00 ffffff7f                     | run's length is 268435455
            00 00 01 00 0001 000000000000000101 00      | time and a counter of 0
            00 00 01 01 0001 000000000000000101 ffff3f  | change's length is 1048575
            00 00 00 ffff3f                             | number of ranges
            00 00 00 01 03                              | range's kind is 3
            00 00 00 01 02 ffff3f                       | number of timestamps
            00 00 00 01 00 00                           | Bytes follow
            00 00 00 03 0500 0201 0101 000000000000000102 000000 | not in order
            """, quoteCharacter = '"')
    void aMalformedRequestIsRefusedWithItsCause(String body, String cause) {
        assertThatThrownBy(() -> MessageReader.read(bytes(REQUEST + body)))
                .isInstanceOf(Refusal.class)
                .hasMessageContaining(cause);
    }

    @Test
    void aMessageCannotBeFilledWithThingsOfOneByte() {
        String megabyte = "00".repeat(990_000);

        assertThatThrownBy(() -> MessageReader.read(bytes(REQUEST + "00 00 808020" + megabyte)))
                .hasMessageContaining("over 25000 changes");
        assertThatThrownBy(() -> MessageReader.read(bytes(REQUEST + "00 00 00 01 02 808020" + megabyte)))
                .hasMessageContaining("over 100000 bytes");
    }

    @Test
    void aMutatedMessageIsRefusedOrAnsweredInMemoryThatItsSizeBounds() {
        ThreadMXBean threads = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
        Random random = new Random(19);
        ChangeIndex ours = Device.ofNewOwner().edit(IntStream.range(0, 500)).index();
        int refused = 0;
        for (int i = 0; i < 20_000; i++) {
            Message original = randomRequest(random);
            byte[] valid = MessageWriter.write(original);
            assertThat(MessageReader.read(valid)).isEqualTo(original);
            byte[] mutated = Mutations.of(random, valid);

            long allocated = threads.getCurrentThreadAllocatedBytes();
            Optional<Message> read = readOrRefuse(mutated);
            // The constant allows for classes that are loaded on the way.
            assertThat(threads.getCurrentThreadAllocatedBytes() - allocated)
                    .isLessThan(500_000 + 200L * mutated.length);

            refused += read.isEmpty() ? 1 : 0;
            if (read.orElse(null) instanceof Message.Request request) {
                Message response = new Message.Response(
                        ID,
                        Message.Status.OK,
                        request.changes(),
                        Responder.answer(ours, request.ranges(), 50).ranges());
                assertThat(MessageReader.read(MessageWriter.write(response))).isEqualTo(response);
            }
        }
        assertThat(refused).isBetween(5_000, 19_000);
    }

    private static Optional<Message> readOrRefuse(byte[] message) {
        try {
            return Optional.of(MessageReader.read(message));
        } catch (Refusal refusal) {
            return refusal.code() == Refusal.Code.INVALID_MESSAGE ? Optional.empty() : fail("Another refusal", refusal);
        }
    }

    private static Message randomRequest(Random random) {
        List<Change> changes = timestamps(random, 4).stream()
                .map(timestamp -> new Change(timestamp, new Payload(new byte[random.nextInt(6)])))
                .toList();
        List<Range> ranges = Stream.concat(timestamps(random, 4).stream(), Stream.of(Timestamp.INFINITY))
                .<Range>map(upper -> switch (random.nextInt(3)) {
                    case 0 -> new Range.Skip(upper);
                    case 1 -> new Range.Summary(upper, new Fingerprint(random.nextLong(), random.nextInt()));
                    default -> new Range.Listing(upper, timestamps(random, 5));
                })
                .toList();
        return new Message.Request(
                ID,
                random.nextBoolean() ? null : new WriteKey(1, -1),
                Message.SubscriptionFlag.BY_CODE.get(random.nextInt(3)),
                changes,
                ranges);
    }

    private static List<Timestamp> timestamps(Random random, int bound) {
        return random.ints(random.nextInt(bound), 0, 600)
                .sorted()
                .mapToObj(Device::timestamp)
                .toList();
    }

    private static void assertEncodes(Message message, String hex) {
        assertThat(MessageWriter.write(message)).isEqualTo(bytes(hex));
        assertThat(MessageReader.read(bytes(hex))).isEqualTo(message);
    }

    private static byte[] bytes(String hex) {
        return HexFormat.of().parseHex(hex.replace(" ", ""));
    }
}
