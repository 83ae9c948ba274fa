package dev.negentropy.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.client.http.JsonObject;
import dev.negentropy.client.http.Transport;
import dev.negentropy.records.CatalogEntry;
import dev.negentropy.records.Checksum;
import dev.negentropy.sync.side.Party;
import java.io.Closeable;
import java.io.IOException;
import java.net.ProtocolException;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** The routes of a service's catalog, for the sets that match one pattern. Peers use it. It is not supported API. */
public final class CatalogRoutes {

    private static final int PAGE_SETS = 1000;

    private final Transport transport;
    private final String query;

    /** The catalog's change feed. One thread at a time reads it. */
    public static final class Feed implements Closeable {

        private final EventStream events;

        private Feed(EventStream events) {
            this.events = events;
        }

        /** {@return the name of the next set that changes, or empty if any set may have changed} */
        public Optional<String> next() throws IOException {
            EventStream.Event event = events.next();
            return event.name().equals("changed") ? Optional.of(event.json().text("set")) : Optional.empty();
        }

        @Override
        public void close() throws IOException {
            events.close();
        }
    }

    /** A page of the list of sets. It is the last if {@code more} is false. */
    public record Page(List<CatalogEntry> sets, boolean more) {}

    /** Takes a transport whose base is the service's URL followed by {@code /v1}. */
    public CatalogRoutes(Transport transport, String pattern) {
        this.transport = transport;
        this.query = "?sets=" + URLEncoder.encode(pattern, UTF_8);
    }

    /** {@return whether a failure means that the service has no catalog, as the first release does not} */
    public static boolean isUnsupported(IOException failure) {
        return failure instanceof RefusedException refused && refused.status() == 404;
    }

    /** {@return a responder on a snapshot of the catalog} It connects in the background, and a failure shows in the first reply. */
    public Party.Remote openParty() {
        return SetSocket.open(transport, "/catalog/socket" + query).asParty();
    }

    /** {@return the sets that have these name hashes} It takes up to {@link CatalogEntry#MAX_LOOKUP}. */
    public List<CatalogEntry> lookUp(Collection<Long> nameHashes) throws IOException {
        String body = nameHashes.stream()
                .map(hash -> '"' + HexFormat.of().toHexDigits(hash) + '"')
                .collect(Collectors.joining(",", "{\"nameHashes\":[", "]}"));
        return entries(SetRoutes.success(
                transport.send("POST", "/catalog/lookup" + query, Transport.JSON, body.getBytes(UTF_8))));
    }

    /** {@return the change feed} Every write from now on is reported. */
    public Feed follow() throws IOException {
        return new Feed(EventStream.open(transport, "/catalog/changes" + query, ""));
    }

    /** {@return the readable sets after a name, or from the start if it is empty} Every release has this route. It ignores the pattern. */
    public Page list(String after) throws IOException {
        JsonObject page = SetRoutes.success(transport.send(
                "GET",
                "/sets?limit=" + PAGE_SETS + (after.isEmpty() ? "" : "&after=" + URLEncoder.encode(after, UTF_8))));
        return new Page(entries(page), page.has("next"));
    }

    private static List<CatalogEntry> entries(JsonObject answer) throws ProtocolException {
        List<CatalogEntry> entries = new ArrayList<>();
        for (JsonObject set : answer.objects("sets")) {
            entries.add(new CatalogEntry(
                    set.text("name"),
                    set.read("checksum", Checksum::fromHex),
                    set.isTrue("keyed"),
                    set.isTrue("filling")));
        }
        return entries;
    }
}
