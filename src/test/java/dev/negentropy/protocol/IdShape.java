package dev.negentropy.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Ids as users make them from a row's number. All but {@link #HASH} give different sets the same sum. */
public enum IdShape {
    HASH(Items::id),
    BIG_ENDIAN_NUMBER(n -> new Id(0, 0, 0, n)),
    LITTLE_ENDIAN_NUMBER(n -> new Id(Long.reverseBytes(n), 0, 0, 0)),
    KEY_PADDED_WITH_ZEROS(n -> Id.of(Arrays.copyOf(("order-" + n).getBytes(UTF_8), Id.BYTES))),
    KEY_PADDED_WITH_SPACES(n -> Id.of("%-32s".formatted("customer/" + n).getBytes(UTF_8))),
    /** A ULID that counts up within its millisecond, in the first half of the id. */
    ULID(n -> new Id((1_766_188_800_000L + n / 1000) << 16 | 0x9e37, 0x79b9_7f4a_7c15_0000L + n, 0, 0)),
    /** A time and a counter, and then the random name of the machine that made it. */
    TIME_COUNTER_AND_NODE(n -> new Id(
            1_766_188_800_000_000L + n,
            Items.id(-1).word1(),
            Items.id(-1).word2(),
            Items.id(-1).word3())),
    /** A hash of the table's name, plus the number. */
    HASH_PLUS_NUMBER(n -> new Id(
            Items.id(-2).word0(),
            Items.id(-2).word1(),
            Items.id(-2).word2(),
            Items.id(-2).word3() + n)),
    /** Hashes, but for a few rows that were given their numbers by hand. */
    MOSTLY_HASHES(n -> n >= 500 && n <= 503 ? new Id(0, 0, 0, n) : Items.id(n));

    @SuppressWarnings("ImmutableEnumChecker")
    private final IntFunction<Id> ids;

    IdShape(IntFunction<Id> ids) {
        this.ids = ids;
    }

    public Id id(int number) {
        return ids.apply(number);
    }

    /** Returns the rows from 0 up to a count, less some. They all have one timestamp, as rows with none do. */
    public List<Item> rowsWithout(int count, Integer... lacking) {
        return IntStream.range(0, count)
                .filter(n -> !List.of(lacking).contains(n))
                .mapToObj(n -> new Item(0, id(n)))
                .toList();
    }
}
