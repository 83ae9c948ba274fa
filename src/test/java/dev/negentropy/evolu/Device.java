package dev.negentropy.evolu;

import dev.negentropy.records.Payload;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * An Evolu client for tests and benchmarks, with numbered changes in place of a database. It shares the service's codec
 * and responder, so it is the real clients in e2e/evolu that show those to be Evolu's.
 */
public final class Device {
    /** What a real client sends for a row with one short text. */
    private static final int CHANGE_BYTES = 130;

    private static final long START_MILLIS = 1_766_188_800_000L;
    private static final int STEP_MILLIS = 250;
    private static final int MAX_ROUNDS = 10_000;

    private final OwnerId owner;
    private final WriteKey key;
    private final int changeBytes;

    /** Makes this device's bytes for a change differ from every other device's, as encryption does. */
    private final long nonce = ThreadLocalRandom.current().nextLong();

    private ChangeIndex held = ChangeIndex.EMPTY;

    /**
     * What one sync transferred.
     *
     * @param waited the sum of the waits for the relay's responses
     */
    public record Synced(List<Integer> received, List<Integer> sent, int rounds, Duration waited) {}

    private Device(OwnerId owner, WriteKey key, int changeBytes) {
        this.owner = owner;
        this.key = key;
        this.changeBytes = changeBytes;
    }

    public static Device ofNewOwner() {
        Random random = ThreadLocalRandom.current();
        return new Device(
                new OwnerId(random.nextLong(), random.nextLong()),
                new WriteKey(random.nextLong(), random.nextLong()),
                CHANGE_BYTES);
    }

    /** Returns an empty device of the same owner. */
    public Device another() {
        return new Device(owner, key, changeBytes);
    }

    Device withChangeBytes(int bytes) {
        return new Device(owner, key, bytes);
    }

    Device withKey(WriteKey other) {
        return new Device(owner, other, changeBytes);
    }

    OwnerId owner() {
        return owner;
    }

    WriteKey key() {
        return key;
    }

    public String set() {
        return owner.set().text();
    }

    public int size() {
        return held.size();
    }

    ChangeIndex index() {
        return held;
    }

    /** Makes changes without sending them. */
    public Device edit(IntStream numbers) {
        held = held.with(
                numbers.mapToObj(number -> new Change.Ref(timestamp(number), 0)).toList());
        return this;
    }

    public void forget(IntStream numbers) {
        held = new ChangeIndex(held.items()
                .without(numbers.mapToObj(number -> held.items().itemAt(held.countBelow(timestamp(number))))
                        .toList()));
    }

    /** Makes changes, in order, and returns the request that sends them. */
    public byte[] write(IntStream numbers) {
        int[] all = numbers.toArray();
        edit(IntStream.of(all));
        return request(
                key,
                Message.SubscriptionFlag.KEEP,
                IntStream.of(all).mapToObj(this::change).toList(),
                List.of());
    }

    /** Fails unless a response reports success. */
    public static void checkAccepted(byte[] response) {
        accepted(response);
    }

    /** Reconciles until both sides have the same changes. */
    public Synced sync(UnaryOperator<byte[]> relay) {
        return sync(relay, Message.SubscriptionFlag.KEEP);
    }

    Synced sync(UnaryOperator<byte[]> relay, Message.SubscriptionFlag subscription) {
        List<Integer> received = new ArrayList<>();
        List<Integer> sent = new ArrayList<>();
        long waited = 0;
        // No fingerprint agrees with an empty one, so the answer to that describes all that we hold.
        List<Range> all = Responder.answer(held, List.of(new Range.Summary(Timestamp.INFINITY, Fingerprint.EMPTY)), 0)
                .ranges();
        byte[] request = request(null, subscription, List.of(), all);
        for (int round = 1; round < MAX_ROUNDS; round++) {
            long start = System.nanoTime();
            byte[] reply = relay.apply(request);
            waited += System.nanoTime() - start;
            Message.Response response = accepted(reply);
            received.addAll(numbers(response.changes()));
            edit(numbers(response.changes()).stream().mapToInt(Integer::intValue));
            Responder.Answer answer =
                    Responder.answer(held, response.ranges(), Math.max(1, 900_000 / (changeBytes + 25)));
            if (answer.ranges().isEmpty() && answer.changes().isEmpty()) {
                return new Synced(received, sent, round, Duration.ofNanos(waited));
            }
            List<Change> changes = answer.changes().stream()
                    .map(ref -> change(number(ref.timestamp())))
                    .toList();
            sent.addAll(numbers(changes));
            request = request(key, Message.SubscriptionFlag.KEEP, changes, answer.ranges());
        }
        throw new AssertionError("The sync does not end");
    }

    byte[] request(
            @Nullable WriteKey offered,
            Message.SubscriptionFlag subscription,
            List<Change> changes,
            List<Range> ranges) {
        return MessageWriter.write(new Message.Request(owner, offered, subscription, changes, ranges));
    }

    Change change(int number) {
        byte[] content = new byte[changeBytes];
        new SplittableRandom(nonce + number).nextBytes(content);
        return new Change(timestamp(number), new Payload(content));
    }

    /** Four changes share each millisecond, with two counters and two nodes, of which one is negative as a long. */
    static Timestamp timestamp(int number) {
        return Timestamp.of(
                START_MILLIS + (long) (number / 4) * STEP_MILLIS,
                number / 2 % 2,
                number % 2 == 0 ? 0x1357_9BDF_2468_ACE1L : 0xFDB9_7531_ECA8_6421L);
    }

    static List<Integer> numbers(List<Change> changes) {
        return changes.stream().map(change -> number(change.timestamp())).toList();
    }

    static int number(Timestamp timestamp) {
        return (int) ((timestamp.millis() - START_MILLIS) / STEP_MILLIS) * 4
                + timestamp.counter() * 2
                + (timestamp.node() < 0 ? 1 : 0);
    }

    private static Message.Response accepted(byte[] reply) {
        if (reply.length <= Message.MAX_BYTES
                && MessageReader.read(reply) instanceof Message.Response response
                && response.status() == Message.Status.OK) {
            return response;
        }
        throw new AssertionError(
                "Not a successful response: " + HexFormat.of().formatHex(reply, 0, Math.min(reply.length, 20)));
    }
}
