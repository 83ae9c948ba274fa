package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.cli.sides.ServiceClient;
import dev.negentropy.cli.sides.ServiceUrl;
import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.cli.terminal.ProgressBar;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.EventJson;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Round;
import dev.negentropy.sync.Batch;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import tools.jackson.databind.JsonNode;

/**
 * Writes the events of a filter as JSON Lines. A session lists their ids, which are then fetched: paging by time would
 * lose events wherever more of them share a second than a query returns.
 */
final class EventExport {

    private static final int IDS_PER_QUERY = 500;

    private final ServiceClient service;
    private final Terminal terminal;
    private final JsonNode filter;

    EventExport(ServiceClient service, Terminal terminal, String filter) {
        this.service = service;
        this.terminal = terminal;
        this.filter = new BoundedJson(32).read(filter.getBytes(UTF_8));
    }

    /** Returns how many events there were. */
    long writeTo(Writer out) throws IOException {
        List<Id> ids = listIds();
        long count = 0;
        try (ProgressBar progress = new ProgressBar(terminal, "Downloading", ids.size())) {
            for (List<Id> batch : Batch.cut(ids, IDS_PER_QUERY)) {
                for (Event event : fetch(batch)) {
                    out.append(new String(event.toJson(), UTF_8)).append('\n');
                    count++;
                }
                progress.advance(batch.size());
            }
        }
        if (count < ids.size()) {
            terminal.note("Left out " + Formatting.count(ids.size() - count, "event")
                    + " that had been deleted or replaced, or had expired, since the export began.");
        }
        return count;
    }

    private List<Id> listIds() {
        String session = "/v1/sessions/"
                + service.post("/v1/sessions", Map.of("filter", filter))
                        .required("id")
                        .asString();
        Negentropy withNothing = new Negentropy(VectorStorage.of(List.of()));
        List<Id> ids = new ArrayList<>();
        Optional<byte[]> message = Optional.of(withNothing.initiate());
        while (message.isPresent()) {
            Round round = withNothing.reconcile(service.exchange(session + "/messages", message.get()));
            ids.addAll(round.need());
            message = round.next();
        }
        // After a failure the session is left to expire.
        service.delete(session);
        return ids;
    }

    private List<Event> fetch(List<Id> ids) {
        return service.post(
                        ServiceUrl.EVENTS + "/query",
                        Map.of("ids", ids.stream().map(Id::toHex).toList()))
                .required("events")
                .valueStream()
                .map(EventJson::read)
                .sorted(Comparator.comparing(Event::item))
                .toList();
    }
}
