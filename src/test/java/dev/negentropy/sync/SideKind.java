package dev.negentropy.sync;

import dev.negentropy.cli.sides.FileSides;
import dev.negentropy.client.SetRoutes;
import dev.negentropy.client.http.TrafficListener;
import dev.negentropy.client.http.Transport;
import dev.negentropy.peers.sets.LocalSides;
import dev.negentropy.protocol.Id;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordExport;
import dev.negentropy.sync.side.Side;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.InterceptingHttpClient;
import dev.negentropy.testing.Records;
import dev.negentropy.testing.TestService;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.UnaryOperator;

/** Every kind of side, each with a way to read what it has stored that does not go through the engine. */
enum SideKind {
    STORE,
    FILE,
    LOCAL_SET,
    REMOTE_SET,
    SET_OF_THE_FIRST_RELEASE;

    /** Stored records.
     *
     * @param opener opens them anew, as each run does
     * @param limiter sets a quota in bytes, where the kind has one */
    record Copy(Function<Faults, Side> opener, Callable<Map<Id, SetRecord>> reader, LongConsumer limiter) {

        Map<Id, SetRecord> contents() throws Exception {
            return reader.call();
        }
    }

    Copy create(Map<Id, SetRecord> records, Path folder) throws IOException {
        return switch (this) {
            case STORE -> store(new HashMap<>(records));
            case FILE ->
                file(Files.writeString(
                        Files.createTempFile(folder, "", ".jsonl"),
                        RecordExport.ndjson(List.copyOf(records.values()))));
            case LOCAL_SET, REMOTE_SET, SET_OF_THE_FIRST_RELEASE -> set(records);
        };
    }

    private static Copy store(Map<Id, SetRecord> map) {
        return new Copy(
                faults -> faults.around(new StoreSide("store", RecordStore.of(map))),
                () -> Map.copyOf(map),
                quota -> {});
    }

    private static Copy file(Path file) {
        return new Copy(
                faults -> faults.around(FileSides.open(file)),
                () -> Records.parse(Files.readString(file)),
                quota -> {});
    }

    private Copy set(Map<Id, SetRecord> records) {
        Api api = TestService.shared().api();
        String set = Api.newSetName();
        Records.store(api, set, records.values());
        return new Copy(
                faults -> open(set, faults),
                () -> Records.in(api, set),
                quota -> api.put("/v1/sets/" + set, "{\"quotaBytes\":" + quota + "}")
                        .ok());
    }

    private Side open(String set, Faults faults) {
        if (this == LOCAL_SET) {
            return faults.around(LocalSides.open(TestService.shared(), set));
        }
        Api api = TestService.shared().api();
        boolean old = this == SET_OF_THE_FIRST_RELEASE;
        HttpClient http = old
                ? faults.http(InterceptingHttpClient::asToTheFirstRelease)
                : Faults.none().http(UnaryOperator.identity());
        Transport.Bounds bounds =
                new Transport.Bounds(Duration.ofMinutes(1), Duration.ofMinutes(1), Transport.Bounds.ANY_BODY);
        Side side = new SetRoutes(new Transport(
                        http,
                        URI.create("http://127.0.0.1:" + api.port() + "/v1/sets/" + set),
                        api.token(),
                        bounds,
                        TrafficListener.NONE))
                .asSide(set, true);
        return old ? side : faults.around(side);
    }
}
