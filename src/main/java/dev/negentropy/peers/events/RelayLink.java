package dev.negentropy.peers.events;

import dev.negentropy.nostr.Event;
import dev.negentropy.nostr.Filter;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.InvalidInput;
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
 * A connection to a relay, as its client: it authenticates, and dispatches each message to its handler. A request times out however many unrelated messages the relay sends.
 */
final class RelayLink implements AutoCloseable {
    /** strfry puts a word of its own before the prefix of a CLOSED. */
    private static final Pattern AUTH_REQUIRED = Pattern.compile("(ERROR: )?auth-required:");

    private final RunContext run;
    private final AuthSigner signer;
    private final RelayDescription description;
    private final PeerSocket socket;
    private final Map<String, MessageHandler> handlers = new HashMap<>();
    private @Nullable String challenge;
    private String lastNotice = "";
    private boolean challengedOnConnecting;
    private boolean challengeAnswered;
    private boolean authenticated;
    private int lastId;

    /** Takes the messages of one subscription, during any wait on the link. So it must not itself wait on the link. */
    interface MessageHandler {
        /** Tells whether the message was part of a pending response, and so restarts the timeout. */
        boolean accept(JsonNode message);
    }

    private RelayLink(RunContext run, PeerHttpClient client, AuthSigner signer) {
        this.run = run;
        this.signer = signer;
        this.description = RelayDescription.fetch(client, run.peer());
        this.socket = client.openSocket();
    }

    /** Connects, and leaves it to the caller to {@link #authenticate}. */
    static RelayLink open(RunContext run, PeerHttpClient client, AuthSigner signer) {
        RelayLink link = new RelayLink(run, client, signer);
        try {
            // A relay may silently hide events from anonymous clients, so wait for its challenge, if it sends one.
            link.roundTrip();
            link.challengedOnConnecting = link.challenge != null;
            return link;
        } catch (RuntimeException e) {
            link.close();
            throw e;
        }
    }

    static boolean matches(JsonNode message, String id, String... verbs) {
        return message.path(1).asString("").equals(id)
                && List.of(verbs).contains(message.path(0).asString(""));
    }

    static boolean isAuthRequired(String reason) {
        return AUTH_REQUIRED.matcher(reason).lookingAt();
    }

    static PeerFailure refused(String what, String reason) {
        String text = "The peer refused " + what + ": " + PeerFailure.sanitize(reason);
        return reason.matches("(?s)(rate-limited|error|closed):.*")
                ? PeerFailure.transientFailure(text)
                : PeerFailure.permanent(text);
    }

    RelayDescription description() {
        return description;
    }

    Id ourKey() {
        return signer.pubkey();
    }

    String newId() {
        return "s" + ++lastId;
    }

    void addHandler(String id, MessageHandler handler) {
        handlers.put(id, handler);
    }

    void removeHandler(String id) {
        handlers.remove(id);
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
        while (System.nanoTime() - since < run.timeout().toNanos()) {
            JsonNode message = parse(socket.receive(waitingFor));
            if (handle(message)) {
                since = System.nanoTime();
            }
            if (wanted.test(message)) {
                return message;
            }
        }
        throw PeerFailure.timedOut(run.timeout(), waitingFor.get());
    }

    CompletableFuture<?> readable() {
        return socket.readable();
    }

    /** Handles up to a number of messages that have already arrived. */
    void drain(int max) {
        byte[] text;
        for (int i = 0; i < max && (text = socket.poll()) != null; i++) {
            handle(parse(text));
        }
    }

    /** Sends a REQ that matches nothing, and waits for its end. */
    void roundTrip() {
        requiresAuthFor(Filter.ALL);
    }

    /** Sends a filter in a REQ that can match no event, and tells whether the relay refuses it as auth-required. */
    boolean requiresAuthFor(Filter filter) {
        String id = newId();
        send("REQ", id, FilterJson.write(filter.withIds(Set.of(Id.ZERO))));
        JsonNode answer = await("a first REQ", message -> matches(message, id, "EOSE", "CLOSED"));
        send("CLOSE", id);
        return matches(answer, id, "CLOSED") && isAuthRequired(answer.path(2).asString(""));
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
        Event proof = signer.sign(run.peer().url(), given);
        send("AUTH", PeerHttpClient.JSON.read(proof.toJson()));
        JsonNode ok = await("AUTH", message -> matches(message, proof.id().toHex(), "OK"));
        if (ok.path(2).asBoolean(false)) {
            return true;
        }
        PeerFailure refused = refused("our AUTH", ok.path(3).asString(""));
        // With an authPubkey, the admin expects more than anonymous access.
        if (challengedOnConnecting && run.peer().authPubkey().isPresent()) {
            throw refused;
        }
        run.report().note(refused.reason());
        return false;
    }

    /** Tells whether the message was part of a pending response. */
    private boolean handle(JsonNode message) {
        String subject = message.path(1).asString("");
        switch (message.path(0).asString("")) {
            case "AUTH" -> challenge = subject;
            case "NOTICE" -> lastNotice = PeerFailure.sanitize(subject);
            default -> {
                MessageHandler handler = handlers.get(subject);
                return handler != null && handler.accept(message);
            }
        }
        return false;
    }

    /** One message that is not JSON need not end the run. If it was an event that the relay listed, that shows as missing. */
    private JsonNode parse(byte[] text) {
        try {
            return PeerHttpClient.JSON.read(text);
        } catch (InvalidInput notJson) {
            run.report().note("The peer sent a message that cannot be read: " + PeerFailure.sanitize(notJson.reason()));
            return MissingNode.getInstance();
        }
    }
}
