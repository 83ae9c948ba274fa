package dev.negentropy.evolu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.records.Payload;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class ResponderTest {
    @Property(tries = 40, seed = "19")
    void eachSideGetsExactlyWhatItLacksHoweverFullTheAnswers(@ForAll long seed) {
        Random random = new Random(seed);
        int size = random.nextInt(random.nextBoolean() ? 100 : 20_000);
        Set<Integer> onRelay = sample(random, size);
        Set<Integer> onDevice = sample(random, size);
        Device relay = Device.ofNewOwner().edit(onRelay.stream().mapToInt(Integer::intValue));
        int maxChanges = 1 + random.nextInt(1 + size / 4) + size / 50;

        Device.Synced synced = relay.another()
                .edit(onDevice.stream().mapToInt(Integer::intValue))
                .sync(bytes -> {
                    Message.Request request = (Message.Request) MessageReader.read(bytes);
                    relay.edit(Device.numbers(request.changes()).stream().mapToInt(Integer::intValue));
                    Responder.Answer answer = Responder.answer(relay.index(), request.ranges(), maxChanges);
                    assertThat(answer.changes()).hasSizeLessThanOrEqualTo(maxChanges);
                    List<Change> changes = answer.changes().stream()
                            .map(ref -> new Change(ref.timestamp(), new Payload(new byte[0])))
                            .toList();
                    return MessageWriter.write(
                            new Message.Response(relay.owner(), Message.Status.OK, changes, answer.ranges()));
                });

        assertThat(synced.received().stream().sorted().toList()).isEqualTo(without(onRelay, onDevice));
        assertThat(synced.sent().stream().sorted().toList()).isEqualTo(without(onDevice, onRelay));
    }

    @Test
    void rangesFitTheirLimitEvenIfNoTimestampsHaveAnythingInCommon() {
        Random random = new Random(19);
        ChangeIndex ours = ChangeIndex.EMPTY.with(Stream.generate(() -> new Change.Ref(
                        Timestamp.of(
                                random.nextLong(Timestamp.MAX_MILLIS),
                                20_000 + random.nextInt(40_000),
                                random.nextLong()),
                        0))
                .limit(5000)
                .toList());

        List<Range> answer = Responder.answer(
                        ours, List.of(new Range.Listing(Timestamp.INFINITY, List.of(Device.timestamp(1)))), 8000)
                .ranges();

        assertThat(MessageWriter.write(new Message.Response(new OwnerId(0, 0), Message.Status.OK, List.of(), answer))
                        .length)
                .isBetween(25_000, Responder.MAX_RANGES_BYTES);
        assertThat(answer).last().isInstanceOf(Range.Summary.class);
    }

    @Test
    void aListOfTimestampsOutsideItsRangeIsAnsweredWithOurs() {
        ChangeIndex ours = Device.ofNewOwner().edit(IntStream.of(1, 6)).index();
        Range skip = new Range.Skip(Device.timestamp(5));

        assertThat(Responder.answer(
                                ours,
                                List.of(skip, new Range.Listing(Timestamp.INFINITY, List.of(Device.timestamp(1)))),
                                10)
                        .ranges())
                .containsExactly(skip, new Range.Listing(Timestamp.INFINITY, List.of(Device.timestamp(6))));
    }

    @Test
    void anEmptyFingerprintNeverEndsASync() {
        assertThat(Responder.answer(
                                ChangeIndex.EMPTY,
                                List.of(new Range.Summary(Timestamp.INFINITY, Fingerprint.EMPTY)),
                                10)
                        .ranges())
                .containsExactly(new Range.Listing(Timestamp.INFINITY, List.of()));
    }

    private static Set<Integer> sample(Random random, int size) {
        double share = List.of(0.0, 0.5, 0.95, 0.999, 1.0).get(random.nextInt(5));
        return IntStream.range(0, size)
                .filter(number -> random.nextDouble() < share)
                .boxed()
                .collect(Collectors.toSet());
    }

    private static List<Integer> without(Set<Integer> all, Set<Integer> others) {
        return all.stream().filter(number -> !others.contains(number)).sorted().toList();
    }
}
