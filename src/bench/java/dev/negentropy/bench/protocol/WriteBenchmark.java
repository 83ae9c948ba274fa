package dev.negentropy.bench.protocol;

import dev.negentropy.index.LiveIndex;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.function.BiFunction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** What one item costs to store in a large set, or to remove from it. */
@State(Scope.Thread)
public class WriteBenchmark {

    private static final int EDITS = 10_000;
    private static final int SIZE = Sides.SHARED + EDITS;

    private Sides sides;
    private List<Item> shuffled;
    private List<Item> afterInserts;
    private List<Item> afterRemovals;
    private LiveIndex index;

    private Storage result;
    private List<Item> expected;

    @Setup
    public void fill() {
        sides = Sides.differingBy(2 * EDITS);
        shuffled = Sides.shuffled(sides.server());
        afterInserts = Sides.union(sides.server(), sides.onlyClient());
        afterRemovals = new ArrayList<>(sides.server());
        afterRemovals.removeAll(new HashSet<>(sides.onlyServer()));
        index = Contender.load(sides.server());
    }

    @Benchmark
    @OperationsPerInvocation(SIZE)
    public void sealVectorOfSorted() {
        result = VectorStorage.of(sides.server());
        expected = sides.server();
    }

    @Benchmark
    @OperationsPerInvocation(SIZE)
    public void sealVectorOfShuffled() {
        result = VectorStorage.of(shuffled);
        expected = sides.server();
    }

    @Benchmark
    @OperationsPerInvocation(SIZE)
    public void loadIndex() {
        result = Contender.load(sides.server());
        expected = sides.server();
    }

    @Benchmark
    @OperationsPerInvocation(EDITS)
    public void insertBatch() {
        result = index.with(sides.onlyClient());
        expected = afterInserts;
    }

    @Benchmark
    @OperationsPerInvocation(EDITS)
    public void insertSingly() {
        result = editSingly(sides.onlyClient(), LiveIndex::with);
        expected = afterInserts;
    }

    @Benchmark
    @OperationsPerInvocation(EDITS)
    public void removeSingly() {
        result = editSingly(sides.onlyServer(), LiveIndex::without);
        expected = afterRemovals;
    }

    @TearDown(Level.Invocation)
    public void check() {
        List<Item> held = new ArrayList<>(result.size());
        result.forEach(0, result.size(), held::add);
        if (!held.equals(expected)) {
            throw new IllegalStateException("Not exact: the storage does not hold the expected items in order");
        }
    }

    private LiveIndex editSingly(List<Item> items, BiFunction<LiveIndex, List<Item>, LiveIndex> edit) {
        LiveIndex edited = index;
        for (Item item : items) {
            edited = edit.apply(edited, List.of(item));
        }
        return edited;
    }
}
