package dev.negentropy.peers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.LoggedEvent;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.MissingNode;

/** A connection to a relay, as its client. Whatever is asked is answered within the time limit, however much else it sends. */
final class RelayLink implements AutoCloseable {

    private static final String AUTH_REQUIRED = "auth-required:";

    private final Job job;
    private final Local local;
    private final RelayDescription description;
    private final PeerSocket socket;
    private Consumer<JsonNode> unasked = message -> {};
    private @Nullable String challenge;
    private String lastNotice = "";
    private boolean authenticated;
    private int subscriptions;

    /** The relay will not reconcile, and says why. */
    static final class SyncRefused extends RuntimeException {
        SyncRefused(String reason) {
            super(reason, null, false, false);
        }
    }

    private RelayLink(Job job, Local local, Wire wire) {
        this.job = job;
        this.local = local;
        this.description = RelayDescription.fetch(wire, job.peer());
        this.socket = wire.socket("");
    }

    /** Connects, and authenticates if the relay invites it. */
    static RelayLink open(Job job, Local local, Wire wire) {
        RelayLink link = new RelayLink(job, local, wire);
        try {
            // A relay may answer with less than it has and not say so, so a challenge must not go unnoticed.
            link.roundTrip();
            link.authenticate();
            return link;
        } catch (RuntimeException e) {
            link.close();
            throw e;
        }
    }

    RelayDescription description() {
        return description;
    }

    /** Asks for nothing, and returns once the relay has said so. */
    void roundTrip() {
        String id = newId();
        send("REQ", id, FilterJson.write(Filter.ALL.withIds(Set.of(Id.ZERO))));
        await("a first REQ", message -> is(message, id, "EOSE", "CLOSED"));
        send("CLOSE", id);
    }

    /** Hands over stored events, as they came, and returns the hints of NIP-67. */
    Set<String> query(Filter filter, Consumer<JsonNode> events) {
        String id = newId();
        // Each event restarts the time limit, so their number must be bounded too.
        Set<String> hints = request(id, List.of(filter), events, 2L * filter.limit());
        send("CLOSE", id);
        return hints;
    }

    /** Subscribes to new events, which then go to the consumer during any call. */
    void follow(List<Filter> filters, Consumer<JsonNode> events) {
        String id = newId();
        request(id, filters.stream().map(filter -> filter.withLimit(0)).toList(), events, Long.MAX_VALUE);
        unasked = message -> {
            if (is(message, id, "EVENT")) {
                events.accept(message.path(2));
            } else if (is(message, id, "CLOSED")) {
                throw refused("the subscription", message.path(2).asString(""));
            }
        };
    }

    CompletableFuture<?> readable() {
        return socket.readable();
    }

    /** Handles up to a number of messages that have already come. */
    void drain(int most) {
        byte[] text;
        for (int i = 0; i < most && (text = socket.poll()) != null; i++) {
            handleUnasked(parse(text));
        }
    }

    /** Sends events, and returns the relay's reason for each that it refused. */
    List<String> publish(List<LoggedEvent> events) {
        Map<String, LoggedEvent> unanswered = new HashMap<>();
        for (LoggedEvent event : events) {
            unanswered.put(event.event().id().toHex(), event);
            socket.sendText(ByteBuffer.allocate(event.json().length + 10)
                    .put("[\"EVENT\",".getBytes(UTF_8))
                    .put(event.json())
                    .put((byte) ']')
                    .array());
        }
        List<String> refusals = new ArrayList<>();
        List<LoggedEvent> needingAuth = new ArrayList<>();
        while (!unanswered.isEmpty()) {
            JsonNode ok = await(
                    "an EVENT",
                    message -> message.path(0).asString("").equals("OK")
                            && unanswered.containsKey(message.path(1).asString("")));
            LoggedEvent event = requireNonNull(unanswered.remove(ok.path(1).asString("")));
            if (!ok.path(2).asBoolean(false)) {
                refusals.add(Wire.printable(ok.path(3).asString("")));
                if (ok.path(3).asString("").startsWith(AUTH_REQUIRED)) {
                    needingAuth.add(event);
                }
            }
        }
        if (!needingAuth.isEmpty() && authenticate()) {
            refusals.removeIf(reason -> reason.startsWith(AUTH_REQUIRED));
            refusals.addAll(publish(needingAuth));
        }
        return refusals;
    }

    /** Runs work with a responder that opens a reconciliation of the filter with its first message. */
    void sync(Filter filter, Consumer<UnaryOperator<byte[]>> work) {
        String id = newId();
        AtomicBoolean opened = new AtomicBoolean();
        work.accept(message -> {
            String hex = HexFormat.of().formatHex(message);
            return opened.getAndSet(true)
                    ? syncReply(id, "NEG-MSG", id, hex)
                    : syncReply(id, "NEG-OPEN", id, FilterJson.write(filter), hex);
        });
        send("NEG-CLOSE", id);
    }

    @Override
    public void close() {
        socket.close();
    }

    private byte[] syncReply(String id, Object... request) {
        send(request);
        boolean trying = description.syncs().isEmpty() && request[0].equals("NEG-OPEN");
        JsonNode reply = await(
                request[0].toString(),
                message -> is(message, id, "NEG-MSG", "NEG-ERR")
                        || (trying && message.path(0).asString("").equals("NOTICE")));
        String text = reply.path(reply.size() > 2 ? 2 : 1).asString("");
        if (is(reply, id, "NEG-MSG")) {
            try {
                return HexFormat.of().parseHex(text);
            } catch (IllegalArgumentException e) {
                throw new InvalidInput("A NEG-MSG is not hex");
            }
        }
        if (text.startsWith(AUTH_REQUIRED) && authenticate()) {
            return syncReply(id, request);
        }
        throw new SyncRefused(Wire.printable(text));
    }

    private Set<String> request(String id, List<Filter> filters, Consumer<JsonNode> events, long most) {
        send(Stream.concat(Stream.of("REQ", id), filters.stream().map(FilterJson::write))
                .toArray());
        for (long count = 0; count <= most; count++) {
            JsonNode reply = await("a REQ", message -> is(message, id, "EVENT", "EOSE", "CLOSED"));
            if (is(reply, id, "EOSE")) {
                return reply.path(2)
                        .valueStream()
                        .map(hint -> hint.asString(""))
                        .collect(Collectors.toSet());
            }
            if (is(reply, id, "CLOSED")) {
                String reason = reply.path(2).asString("");
                if (reason.startsWith(AUTH_REQUIRED) && authenticate()) {
                    return request(id, filters, events, most);
                }
                throw refused("a REQ", reason);
            }
            events.accept(reply.path(2));
        }
        throw PeerFailure.lasting("The peer sent far more events than it was asked for");
    }

    /** Answers the challenge, once, and tells whether the relay has just accepted that. */
    private boolean authenticate() {
        if (challenge == null || authenticated) {
            return false;
        }
        authenticated = true;
        List<List<String>> tags =
                List.of(List.of("relay", job.peer().url().toString()), List.of("challenge", challenge));
        Event proof =
                local.identity().signer().sign(local.clock().instant().getEpochSecond(), Kinds.CLIENT_AUTH, tags, "");
        send("AUTH", Wire.JSON.read(proof.toJson()));
        JsonNode ok = await("AUTH", message -> is(message, proof.id().toHex(), "OK"));
        if (ok.path(2).asBoolean(false)) {
            return true;
        }
        PeerFailure refused = refused("our AUTH", ok.path(3).asString(""));
        // A peer that we know by its key is one from which we expect more than anyone gets.
        if (job.peer().authPubkey().isPresent()) {
            throw refused;
        }
        job.note(refused.reason());
        return false;
    }

    static PeerFailure refused(String what, String reason) {
        String text = "The peer refused " + what + ": " + Wire.printable(reason);
        return reason.matches("(?s)(rate-limited|error|closed):.*")
                ? PeerFailure.passing(text)
                : PeerFailure.lasting(text);
    }

    private JsonNode await(String what, Predicate<JsonNode> wanted) {
        Supplier<String> waitingFor = () -> what + (lastNotice.isEmpty() ? "" : ". Its last NOTICE: " + lastNotice);
        long deadline = System.nanoTime() + job.timeout().toNanos();
        while (System.nanoTime() - deadline < 0) {
            JsonNode message = parse(socket.receive(waitingFor));
            if (wanted.test(message)) {
                return message;
            }
            handleUnasked(message);
        }
        throw job.timedOut(waitingFor.get());
    }

    private void handleUnasked(JsonNode message) {
        switch (message.path(0).asString("")) {
            case "AUTH" -> challenge = message.path(1).asString("");
            case "NOTICE" -> lastNotice = Wire.printable(message.path(1).asString(""));
            default -> unasked.accept(message);
        }
    }

    /** One message that is not JSON need not end the run: what it should have brought will show as missing. */
    private static JsonNode parse(byte[] text) {
        try {
            return Wire.JSON.read(text);
        } catch (InvalidInput notJson) {
            return MissingNode.getInstance();
        }
    }

    private void send(Object... message) {
        socket.sendText(JsonMapper.shared()
                .writer()
                .with(JsonWriteFeature.ESCAPE_NON_ASCII)
                .writeValueAsBytes(message));
    }

    private String newId() {
        return "s" + ++subscriptions;
    }

    private static boolean is(JsonNode message, String id, String... verbs) {
        return message.path(1).asString("").equals(id)
                && List.of(verbs).contains(message.path(0).asString(""));
    }
}
