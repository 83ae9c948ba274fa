package dev.negentropy.bench.relay;

import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Item;
import java.time.Instant;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Notes of made-up words whose frequencies follow Zipf's law. Each has a second of its own, in no order of time. */
final class Notes {
    static final long START = Instant.parse("2025-01-01T00:00:00Z").getEpochSecond();

    private static final int WORDS_PER_NOTE = 20;
    private static final int VOCABULARY = 100_000;

    /** A prime above any size, so that multiplying by it shuffles the seconds. */
    private static final long SHUFFLE = 2_654_435_761L;

    private final int size;
    private final Item[] items;

    Notes(int size) {
        this.size = size;
        this.items = new Item[size];
    }

    /** Returns the word of a rank in frequency, from 1. */
    static String word(int rank) {
        return "word" + Integer.toString(rank, Character.MAX_RADIX);
    }

    List<Corpus.Entry> sign(int from, int to) {
        return IntStream.range(from, to).parallel().mapToObj(this::sign).toList();
    }

    /** Returns those of the notes signed so far that have the words of all these ranks. */
    List<Item> withWords(int... ranks) {
        return IntStream.range(0, size)
                .parallel()
                .filter(number -> items[number] != null
                        && IntStream.of(ranks).allMatch(rank -> ranks(number).anyMatch(each -> each == rank)))
                .mapToObj(number -> items[number])
                .toList();
    }

    private Corpus.Entry sign(int number) {
        String content = ranks(number).mapToObj(Notes::word).collect(Collectors.joining(" "));
        Corpus.Entry entry = new Corpus.Entry(Corpus.signer(number % Corpus.AUTHORS)
                .sign(START + number * SHUFFLE % size, Kinds.NOTE, List.of(), content));
        items[number] = entry.item();
        return entry;
    }

    private static IntStream ranks(int number) {
        return new SplittableRandom(number).doubles(WORDS_PER_NOTE).mapToInt(share ->
                (int) Math.pow(VOCABULARY, share));
    }
}
