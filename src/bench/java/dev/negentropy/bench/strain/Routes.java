package dev.negentropy.bench.strain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.bench.support.Timing;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import tools.jackson.databind.JsonNode;

/** Holds a typical use of each route, which times itself, checks its answer, and leaves the holdings as they were. */
final class Routes {

    /** By method and path as the API document has them, and after a comma what is asked, if that matters. */
    private final Map<String, Supplier<Duration>> uses = new LinkedHashMap<>();

    Map<String, Supplier<Duration>> all() {
        return uses;
    }

    void checkCover(JsonNode document) {
        List<String> documented = document.path("paths")
                .propertyStream()
                .flatMap(path -> path.getValue().propertyNames().stream()
                        .map(method -> method.toUpperCase(Locale.ROOT) + " " + path.getKey()))
                .toList();
        assertThat(uses.keySet().stream().map(route -> route.split(",", 2)[0])).hasSameElementsAs(documented);
    }

    void add(String route, Supplier<Duration> timedUse) {
        uses.put(route, timedUse);
    }

    void use(String route, Runnable timed) {
        uses.put(route, () -> Timing.of(timed));
    }

    <T> void use(String route, Supplier<T> untimed, Consumer<T> timed) {
        uses.put(route, () -> {
            T prepared = untimed.get();
            return Timing.of(() -> timed.accept(prepared));
        });
    }

    /** Adds two routes, of which the second undoes the first. */
    <T> void pair(String route, Supplier<T> making, String undoingRoute, Consumer<T> undoing) {
        uses.put(route, () -> {
            List<T> made = new ArrayList<>();
            Duration time = Timing.of(() -> made.add(making.get()));
            made.forEach(undoing);
            return time;
        });
        use(undoingRoute, making, undoing);
    }
}
