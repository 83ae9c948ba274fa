package dev.negentropy.peers.events;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.InvalidInput;
import dev.negentropy.nostr.Kinds;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.peers.transport.PeerSocket;
import dev.negentropy.protocol.Id;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.json.JsonWriteFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.MissingNode;

/**
 * A connection to a relay, as its client: it authenticates, and gives each message to whoever waits for it. Whatever is
 * asked is answered within the time limit, however much else the relay sends.
 */
final class RelayLink implements AutoCloseable {
    /** strfry puts a word of its own before the prefix of a CLOSED. */
    private static final Pattern AUTH_REQUIRED = Pattern.compile("(ERROR: )?auth-required:");

    private final RunContext job;
    private final Local local;
    private final RelayDescription description;
    private final PeerSocket socket;
    private final Map<String, Recipient> recipients = new HashMap<>();
    private @Nullable String challenge;
    private String lastNotice = "";
    private boolean challengedOnConnecting;
    private boolean challengeAnswered;
    private boolean authenticated;
    private int lastId;

    /** Takes the messages of one subscription, during any wait on the link. So it must not itself wait on the link. */
    interface Recipient {
        /** Tells whether the message was part of an answer that is owed, and so restarts the time limit. */
        boolean take(JsonNode message);
    }

    private RelayLink(RunContext job, Local local, PeerHttpClient wire) {
        this.job = job;
        this.local = local;
        this.description = RelayDescription.fetch(wire, job.peer());
        this.socket = wire.socket("");
    }

    /** Connects, and leaves it to the caller to {@link #authenticate}. */
    static RelayLink open(RunContext job, Local local, PeerHttpClient wire) {
        RelayLink link = new RelayLink(job, local, wire);
        try {
            // A relay may answer with less than it has and not say so, so a challenge must not go unnoticed.
            link.roundTrip();
            link.challengedOnConnecting = link.challenge != null;
            return link;
        } catch (RuntimeException e) {
            link.close();
            throw e;
        }
    }

    static boolean is(JsonNode message, String id, String... verbs) {
        return message.path(1).asString("").equals(id)
                && List.of(verbs).contains(message.path(0).asString(""));
    }

    static boolean asksForAuth(String reason) {
        return AUTH_REQUIRED.matcher(reason).lookingAt();
    }

    static PeerFailure refused(String what, String reason) {
        String text = "The peer refused " + what + ": " + PeerFailure.printable(reason);
        return reason.matches("(?s)(rate-limited|error|closed):.*")
                ? PeerFailure.passing(text)
                : PeerFailure.lasting(text);
    }

    RelayDescription description() {
        return description;
    }

    String newId() {
        return "s" + ++lastId;
    }

    void addRecipient(String id, Recipient recipient) {
        recipients.put(id, recipient);
    }

    void removeRecipient(String id) {
        recipients.remove(id);
    }

    void send(Object... message) {
        sendJson(JsonMapper.shared()
                .writer()
                .with(JsonWriteFeature.ESCAPE_NON_ASCII)
                .writeValueAsBytes(message));
    }

    void sendJson(byte[] message) {
        socket.sendText(message);
    }

    /** Handles messages up to the one that is wanted, and returns that. */
    JsonNode await(String what, Predicate<JsonNode> wanted) {
        Supplier<String> waitingFor = () -> what + (lastNotice.isEmpty() ? "" : ". Its last NOTICE: " + lastNotice);
        long since = System.nanoTime();
        while (System.nanoTime() - since < job.timeout().toNanos()) {
            JsonNode message = parse(socket.receive(waitingFor));
            if (handle(message)) {
                since = System.nanoTime();
            }
            if (wanted.test(message)) {
                return message;
            }
        }
        throw job.timedOut(waitingFor.get());
    }

    CompletableFuture<?> readable() {
        return socket.readable();
    }

    /** Handles up to a number of messages that have already come. */
    void drain(int most) {
        byte[] text;
        for (int i = 0; i < most && (text = socket.poll()) != null; i++) {
            handle(parse(text));
        }
    }

    /** Asks for nothing, and returns once the relay has said so. */
    void roundTrip() {
        requiresAuthFor(Filter.ALL);
    }

    /** Sends a filter in a REQ that can match no event, and tells whether the relay refuses it as auth-required. */
    boolean requiresAuthFor(Filter filter) {
        String id = newId();
        send("REQ", id, FilterJson.write(filter.withIds(Set.of(Id.ZERO))));
        JsonNode answer = await("a first REQ", message -> is(message, id, "EOSE", "CLOSED"));
        send("CLOSE", id);
        return is(answer, id, "CLOSED") && asksForAuth(answer.path(2).asString(""));
    }

    boolean wasChallengedOnConnecting() {
        return challengedOnConnecting;
    }

    boolean isAnonymous() {
        return !authenticated;
    }

    /** Answers the relay's challenge, at most once, and tells whether it has accepted that. */
    boolean authenticate() {
        if (challenge != null && !challengeAnswered) {
            challengeAnswered = true;
            authenticated = answer(challenge);
        }
        return authenticated;
    }

    @Override
    public void close() {
        socket.close();
    }

    private boolean answer(String given) {
        List<List<String>> tags = List.of(List.of("relay", job.peer().url().toString()), List.of("challenge", given));
        Event proof =
                local.identity().signer().sign(local.clock().instant().getEpochSecond(), Kinds.CLIENT_AUTH, tags, "");
        send("AUTH", PeerHttpClient.JSON.read(proof.toJson()));
        JsonNode ok = await("AUTH", message -> is(message, proof.id().toHex(), "OK"));
        if (ok.path(2).asBoolean(false)) {
            return true;
        }
        PeerFailure refused = refused("our AUTH", ok.path(3).asString(""));
        // A peer that we know by its key is one from which we expect more than anyone gets.
        if (challengedOnConnecting && job.peer().authPubkey().isPresent()) {
            throw refused;
        }
        job.note(refused.reason());
        return false;
    }

    /** Tells whether the message was part of an answer that a recipient is owed. */
    private boolean handle(JsonNode message) {
        String subject = message.path(1).asString("");
        switch (message.path(0).asString("")) {
            case "AUTH" -> challenge = subject;
            case "NOTICE" -> lastNotice = PeerFailure.printable(subject);
            default -> {
                Recipient recipient = recipients.get(subject);
                return recipient != null && recipient.take(message);
            }
        }
        return false;
    }

    /** One message that is not JSON need not end the run. If it was an event that the relay listed, that shows as missing. */
    private JsonNode parse(byte[] text) {
        try {
            return PeerHttpClient.JSON.read(text);
        } catch (InvalidInput notJson) {
            job.note("The peer sent a message that cannot be read: " + PeerFailure.printable(notJson.reason()));
            return MissingNode.getInstance();
        }
    }
}
