package dev.negentropy.bench.relay;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.support.Copy;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Signed events that are the same in every run: notes, reactions and gift wraps, in no order of time. */
public final class Corpus {
    public static final int AUTHORS = 1000;
    private static final int RECIPIENTS = 100;
    private static final int CONTENT_BYTES = 150;
    static final long END = Instant.parse("2026-01-01T00:00:00Z").getEpochSecond();
    private static final long SPAN = Duration.ofDays(300).toSeconds();
    private static final int LATER_PER_SECOND = 10;
    private static final List<Signer> SIGNERS = IntStream.range(0, AUTHORS)
            .mapToObj(i -> new Signer(Id.sha256(("author " + i).getBytes(UTF_8)).toBytes()))
            .toList();

    /** One event: what filters ask of it, and its text. */
    public static final class Entry {
        private final Item item;
        private final int kind;
        private final Id author;
        private final Optional<Id> mentioned;
        private final byte[] json;

        public Entry(Event event) {
            this.item = event.item();
            this.kind = event.kind();
            this.author = event.pubkey();
            this.mentioned = event.ids("p").findFirst();
            this.json = event.toJson();
        }

        public Item item() {
            return item;
        }

        public int kind() {
            return kind;
        }

        public Id author() {
            return author;
        }

        public boolean isWrapFor(Id recipient) {
            return kind == Kinds.GIFT_WRAP && mentioned.equals(Optional.of(recipient));
        }

        public byte[] json() {
            return json;
        }
    }

    private Corpus() {}

    /** Returns the first events. Signing them takes a while, so they are kept in the build folder. */
    public static List<Entry> first(int count) throws IOException {
        Path file = Path.of("target", "bench", "events-" + count + ".ndjson");
        if (Files.exists(file)) {
            try (Stream<String> lines = Files.lines(file)) {
                return lines.parallel()
                        .map(line -> new Entry(EventJson.read(line.getBytes(UTF_8))))
                        .toList();
            }
        }
        List<Entry> events =
                IntStream.range(0, count).parallel().mapToObj(Corpus::event).toList();
        Path draft = Files.createDirectories(file.resolveSibling("")).resolve("draft");
        Files.write(
                draft,
                events.stream().map(event -> new String(event.json(), UTF_8)).toList());
        Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
        return events;
    }

    public static Id key(int author) {
        return SIGNERS.get(author).pubkey();
    }

    static Signer signer(int author) {
        return SIGNERS.get(author);
    }

    public static List<Item> items(List<Entry> events, Predicate<Entry> wanted) {
        return events.stream().filter(wanted).map(Entry::item).toList();
    }

    /** Returns the ids that a filter's limit lets through. */
    public static Set<Id> newest(List<Item> items, int limit) {
        return items.stream()
                .sorted(Comparator.comparingLong(Item::timestamp).reversed().thenComparing(Item::id))
                .limit(limit)
                .map(Item::id)
                .collect(Collectors.toSet());
    }

    /** Returns some of the events that follow all the others, in order of time, as a live relay receives them. */
    static List<Entry> later(int from, int count) {
        return IntStream.range(from, from + count)
                .parallel()
                .mapToObj(number -> event(-1L - number, random -> END + 1 + number / LATER_PER_SECOND))
                .toList();
    }

    public static Entry event(int number) {
        return event(number, random -> END - random.nextLong(SPAN));
    }

    private static Entry event(long seed, ToLongFunction<Random> time) {
        Random random = new Random(new SplittableRandom(seed).nextLong());
        Signer author = SIGNERS.get(random.nextInt(AUTHORS));
        long createdAt = time.applyAsLong(random);
        byte[] noise = new byte[CONTENT_BYTES];
        random.nextBytes(noise);
        String content = Base64.getEncoder().encodeToString(noise).substring(0, CONTENT_BYTES);
        int share = random.nextInt(100);
        if (share < 80) {
            return new Entry(author.sign(createdAt, 1, List.of(), content));
        }
        if (share < 95) {
            List<List<String>> tags = List.of(
                    List.of("e", Copy.randomId(random).toHex()),
                    List.of("p", key(random.nextInt(AUTHORS)).toHex()));
            return new Entry(author.sign(createdAt, 7, tags, content));
        }
        return new Entry(author.sign(
                createdAt,
                Kinds.GIFT_WRAP,
                List.of(List.of("p", key(random.nextInt(RECIPIENTS)).toHex())),
                content));
    }
}
