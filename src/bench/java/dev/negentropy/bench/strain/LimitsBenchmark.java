package dev.negentropy.bench.strain;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.bench.sets.Orders;
import dev.negentropy.bench.support.Link;
import dev.negentropy.bench.support.RunningService;
import dev.negentropy.bench.support.Table;
import dev.negentropy.nostr.Signer;
import dev.negentropy.protocol.Id;
import dev.negentropy.testing.Api;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.http.HttpRequest;
import java.time.Instant;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import picocli.CommandLine.Command;

/** Sends the least input that is past each default limit, and times the refusal, which must name the setting. */
@Command(name = "limits", description = "Time the refusal of input just past each limit, on a 512 MiB heap.")
public final class LimitsBenchmark implements Callable<Integer> {
    private static final int MEBIBYTE = 1 << 20;
    private static final int AT_ONCE = 16;
    private static final String SET = "/v1/sets/small";
    private static final String OPEN_SESSION = "[\"NEG-OPEN\",\"%d\",{},\"61\"]";

    private final Signer signer = new Signer(Id.sha256(SET.getBytes(UTF_8)).toBytes());

    @Override
    public Integer call() throws IOException {
        Table table = new Table("Setting", "Input", "Refused in", "Slowest of " + AT_ONCE + " at once");
        try (RunningService service =
                new RunningService("512m", "-XX:+UseG1GC", "--negentropy.limits.session-idle=10m")) {
            new Orders(0, 10).addTo(service.api(), "small");
            Refusals refusals = new Refusals(table, AT_ONCE);
            bodies(service, refusals);
            relay(service, refusals);
            totals(service, refusals);
            service.api().assertIndexHolds("small", new Orders(0, 10));
        }
        return 0;
    }

    private static void bodies(RunningService service, Refusals refusals) throws IOException {
        Api api = service.api();
        byte[] body = ("[" + " ".repeat(64 * MEBIBYTE - 1) + "]").getBytes(UTF_8);
        ByteArrayOutputStream compressed = new ByteArrayOutputStream();
        try (OutputStream gzip = new GZIPOutputStream(compressed)) {
            gzip.write(body);
        }
        refusals.time(
                "limits.request-body",
                "64 MiB + 1",
                () -> api.post(SET + "/records", Api.JSON, body).body());
        refusals.time(
                "limits.request-body",
                "the same in chunks",
                () -> api.send(api.request(SET + "/records", "Content-Type", Api.JSON)
                                .POST(HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body))))
                        .body());
        refusals.time(
                "limits.request-body",
                "the same in gzip",
                () -> api.post(SET + "/records", Api.JSON, compressed.toByteArray())
                        .body());
        refusals.time(
                "limits.payload",
                "1 MiB + 1",
                () -> api.post(SET + "/records", Api.CSV, "payload\n" + "x".repeat(MEBIBYTE + 1))
                        .body());
        byte[] message = new byte[16 * MEBIBYTE + 1];
        byte[] hex = HexFormat.of().formatHex(message).getBytes(UTF_8);
        refusals.time(
                "limits.protocol-message",
                "16 MiB + 1",
                () -> api.post(SET + "/reconcile", Api.BINARY, message).body());
        refusals.time(
                "limits.protocol-message",
                "the same in hex",
                () -> api.post(SET + "/reconcile", "text/plain", hex).body());
        refusals.time("limits.protocol-message", "the same on a socket", () -> {
            try (Link socket = service.socket("small")) {
                return new String(socket.exchange(message), UTF_8);
            } catch (Link.Closed closed) {
                return closed.toString();
            }
        });
        refusals.time(
                "limits.max-frame-size",
                "16 MiB + 1",
                () -> api.post(SET + "/reconcile?frameSizeLimit=" + message.length, "text/plain", "61")
                        .body());
    }

    private void relay(RunningService service, Refusals refusals) {
        long now = Instant.now().getEpochSecond();
        int emptyEvent = signer.sign(now, 1, List.of(), "").toJson().length;
        Function<List<String>, Supplier<String>> saying = messages -> () -> firstRefusal(service, messages);
        refusals.time("relay.limits.message", "8 MiB + 1", saying.apply(List.of(" ".repeat(8 * MEBIBYTE + 1))));
        refusals.time(
                "relay.limits.event",
                "1 MiB + 1",
                saying.apply(publishing(now, List.of(), "x".repeat(MEBIBYTE + 1 - emptyEvent))));
        refusals.time(
                "relay.limits.tags",
                "20,001",
                saying.apply(publishing(now, Collections.nCopies(20_001, List.of("t", "x")), "")));
        refusals.time("relay.limits.future", "16 minutes", saying.apply(publishing(now + 16 * 60, List.of(), "")));
        refusals.time("relay.limits.json-depth", "33", saying.apply(List.of("[".repeat(33) + "]".repeat(33))));
        refusals.time("relay.limits.filters", "201", saying.apply(List.of("[\"REQ\",\"a\"" + ",{}".repeat(201) + "]")));
        refusals.time("relay.limits.subscriptions", "201", saying.apply(numbered(201, "[\"REQ\",\"%d\",{}]")));
        refusals.time(
                "relay.limits.subscription-values",
                "250,001",
                saying.apply(
                        List.of("[\"REQ\",\"a\",{\"#t\":[" + String.join(",", numbered(250_000, "\"%d\"")) + "]}]")));
        refusals.time("relay.limits.sessions", "65", saying.apply(numbered(65, OPEN_SESSION)));
    }

    /** These limits are on what the service holds, so each is first filled to the brim. */
    private static void totals(RunningService service, Refusals refusals) {
        Api api = service.api();
        List<Link> links = IntStream.range(0, 1000)
                .mapToObj(i -> new Link(service.relay()))
                .toList();
        for (Link link : links) {
            numbered(50, OPEN_SESSION).forEach(link::send);
            IntStream.range(0, 50).forEach(i -> link.receive());
        }
        // The same caller asks for one more, since another would be given one of its sessions.
        refusals.time("limits.sessions", "50,001", () -> firstRefusal(service, numbered(1, OPEN_SESSION)));
        links.forEach(Link::close);

        for (int i = 0; i < 1024; i++) {
            api.post(
                            "/v1/sets/heavy/records",
                            Api.CSV,
                            "payload\n" + "%04d".formatted(i).repeat(MEBIBYTE / 4))
                    .ok();
        }
        refusals.timeAlone(
                "limits.response-body",
                "a diff of 1 GiB of payloads",
                () -> api.post("/v1/sets/heavy/diff", "[]").body());
    }

    private List<String> publishing(long createdAt, List<List<String>> tags, String content) {
        return List.of("[\"EVENT\","
                + new String(signer.sign(createdAt, 1, tags, content).toJson(), UTF_8) + "]");
    }

    private static List<String> numbered(int count, String pattern) {
        return IntStream.range(0, count).mapToObj(pattern::formatted).toList();
    }

    private static String firstRefusal(RunningService service, List<String> messages) {
        try (Link link = new Link(service.relay())) {
            messages.forEach(link::send);
            return Stream.generate(() -> new String(link.receive(), UTF_8))
                    .limit(messages.size())
                    .filter(reply -> !reply.startsWith("[\"EOSE\"") && !reply.startsWith("[\"NEG-MSG\""))
                    .findFirst()
                    .orElse("All were answered");
        } catch (Link.Closed closed) {
            return closed.toString();
        }
    }
}
