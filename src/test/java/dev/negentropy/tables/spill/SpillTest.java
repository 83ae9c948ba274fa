package dev.negentropy.tables.spill;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.tables.Row;
import dev.negentropy.tables.values.RowKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class SpillTest {

    @Test
    void rowsAreSortedAcrossManyRuns() {
        List<Integer> ids = IntStream.range(0, 5000).boxed().collect(Collectors.toCollection(ArrayList::new));
        Collections.shuffle(ids, new Random(1));
        try (SortedRows rows = new SortedRows(row -> new RowKey(row.cells().subList(0, 1)), 100_000)) {
            ids.forEach(id -> rows.add(row(id)));
            rows.sort();

            for (int id = 0; id < ids.size(); id++) {
                assertThat(rows.nextIf(rows.peek().key())).isEqualTo(row(id));
            }
            assertThat(rows.peek()).isNull();
        }
    }

    @Test
    void hashesComeBackFromDiskAndFromMemory() {
        try (RowHashes hashes = new RowHashes()) {
            LongStream.range(0, 2000).forEach(key -> hashes.add(key % 3, -key, 2 * key, 3 * key));
            List<List<Long>> read = new ArrayList<>();

            IntStream.range(0, RowHashes.PARTITIONS)
                    .forEach(partition -> hashes.forEachIn(
                            partition, (key, high, low, reference) -> read.add(List.of(key, high, low, reference))));

            assertThat(read)
                    .containsExactlyInAnyOrderElementsOf(LongStream.range(0, 2000)
                            .mapToObj(key -> List.of(key % 3, -key, 2 * key, 3 * key))
                            .toList());
        }
    }

    private static Row row(int id) {
        return new Row(Arrays.asList(Integer.toString(id), null, "", "é".repeat(id % 1000 == 0 ? 70_000 : 3)), id);
    }
}
