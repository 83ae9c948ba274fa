package dev.negentropy.evolu;

import static dev.negentropy.evolu.Message.Status.OK;
import static dev.negentropy.evolu.Message.Status.OVER_QUOTA;
import static dev.negentropy.evolu.Message.Status.WRONG_WRITE_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.access.NegentropyPolicy;
import dev.negentropy.access.QueryPolicy;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.SubscriptionPolicy;
import dev.negentropy.access.WritePolicy;
import dev.negentropy.peers.PeerApi;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.records.SetRecord;
import dev.negentropy.testing.TestService;
import dev.negentropy.testing.TestSocket;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.annotation.Bean;

/** Two replicas, and a second instance with stricter settings. */
class EvoluRelayTest {
    private static final String ENABLED = "negentropy.evolu.enabled=true";
    private static final WriteKey OTHER_KEY = new WriteKey(1, 2);
    private static final int MAX_OWNERS = 100;
    private static final String BLOCKED_AGENT = "blocked-at-";

    private static TestService first;
    private static TestService replica;
    private static TestService other;

    private final Device phone = Device.ofNewOwner();
    private final String set = "/v1/sets/" + phone.set();
    private final List<TestSocket> sockets = new ArrayList<>();

    /** Each refuses the callers whose user agent names its stage. */
    static class StagePolicies {
        @Bean
        WritePolicy atWrite() {
            return (context, write) -> refuse(context, "write");
        }

        @Bean
        QueryPolicy atQuery() {
            return (context, selection) -> refuse(context, "query");
        }

        @Bean
        SubscriptionPolicy atSubscription() {
            return (context, selection) -> refuse(context, "subscription");
        }

        @Bean
        NegentropyPolicy atReconciliation() {
            return (context, selection) -> refuse(context, "reconciliation");
        }

        private static void refuse(RequestContext context, String stage) {
            if ((BLOCKED_AGENT + stage).equals(context.metadata().get("user-agent"))) {
                throw new Refusal(Refusal.Code.BLOCKED, stage);
            }
        }
    }

    @BeforeAll
    static void start() {
        first = TestService.start(
                List.of(StagePolicies.class),
                ENABLED,
                "negentropy.evolu.quota=10MB",
                "negentropy.evolu.subscriptions=2");
        replica = first.replica(ENABLED, "negentropy.evolu.quota=10MB", "negentropy.evolu.only-existing-owners=true");
        other = TestService.start(
                ENABLED,
                "negentropy.evolu.quota=1000B",
                "negentropy.limits.socket-memory=2MB",
                "negentropy.limits.payload=500B",
                "negentropy.limits.feeds=16",
                "negentropy.evolu.max-owners=" + MAX_OWNERS);
    }

    @AfterAll
    static void stop() {
        Stream.of(other, replica, first).forEach(TestService::close);
    }

    @AfterEach
    void closeSockets() {
        sockets.forEach(TestSocket::close);
    }

    @Test
    void isOffByDefault() {
        TestService.shared().api().withToken(null).get("/evolu").problem(404, "not_found");
    }

    @Test
    void aWriteReachesSubscribersOnEveryReplicaAndIsNotSentBack() {
        TestSocket early = subscribe(first, phone.another());
        TestSocket writer = subscribe(first, phone);
        assertThat(status(writer, phone.write(IntStream.of(1, 2)))).isEqualTo(OK);
        TestSocket late = subscribe(replica, phone.another());
        assertThat(broadcast(early)).containsExactly(phone.change(1), phone.change(2));

        assertThat(status(writer, phone.write(IntStream.of(2, 3)))).isEqualTo(OK);
        assertThat(broadcast(early)).containsExactly(phone.change(3));
        assertThat(broadcast(late)).containsExactly(phone.change(3));

        assertThat(status(early, phone.request(null, Message.SubscriptionFlag.UNSUBSCRIBE, List.of(), List.of())))
                .isEqualTo(OK);
        assertThat(status(late, phone.write(IntStream.of(4)))).isEqualTo(OK);
        assertThat(broadcast(writer)).containsExactly(phone.change(4));
        assertThat(phone.sync(early::exchange).received()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"130, 15000", "400000, 7"})
    void aCatchUpOfSeveralFullMessagesIsExactEachWay(int changeBytes, int count) {
        Device full = phone.withChangeBytes(changeBytes).edit(IntStream.range(0, count));
        TestSocket subscriber = subscribe(first, phone.another());
        List<Integer> all = IntStream.range(0, count).boxed().toList();

        assertThat(full.sync(connect(first)::exchange).sent()).isEqualTo(all);

        Device.Synced synced = phone.sync(connect(replica)::exchange);
        assertThat(synced.received()).isEqualTo(all);
        assertThat(synced.rounds()).isBetween(3, 4);
        List<Integer> live = new ArrayList<>();
        while (live.size() < count) {
            live.addAll(Device.numbers(broadcast(subscriber)));
        }
        assertThat(live).isEqualTo(all);
        assertThat(first.api().get(set).json().has("patternedIds")).isFalse();
    }

    @Test
    void anIndexFollowsWritesWithoutBeingLoadedAgain() {
        write(first, phone, 0);
        assertHolds(replica, 0);
        double loads = replica.metric("negentropy.index.loads");

        write(first, phone, 1, 2);

        assertHolds(replica, 0, 1, 2);
        assertThat(replica.metric("negentropy.index.loads")).isEqualTo(loads);
    }

    @Test
    void onlyTheFirstKeyWritesAndTheSetDoesNotRevealIt() {
        write(first, phone, 1);
        TestSocket socket = connect(replica);
        ByteBuffer stored = ByteBuffer.wrap(
                Base64.getDecoder().decode(first.api().get(set + "/records").text("/records/0/payloadBase64")));

        for (WriteKey key : Arrays.asList(
                null,
                OTHER_KEY,
                new WriteKey(stored.getLong(), stored.getLong()),
                new WriteKey(stored.getLong(), stored.getLong()))) {
            assertThat(status(
                            socket,
                            phone.request(key, Message.SubscriptionFlag.KEEP, List.of(phone.change(2)), List.of())))
                    .isEqualTo(WRONG_WRITE_KEY);
        }
        assertThat(status(socket, phone.withKey(OTHER_KEY).write(IntStream.empty())))
                .isEqualTo(WRONG_WRITE_KEY);
        assertHolds(first, 1);
        first.api().withToken(null).get(set).problem(401, "unauthenticated");
    }

    @Test
    void ofTwoKeysThatRaceOnTwoReplicasOneIsKept() {
        for (int round = 0; round < 5; round++) {
            Device device = Device.ofNewOwner();
            first.api().put("/v1/sets/" + device.set(), "{}").expect(201);
            TestSocket one = connect(first);
            TestSocket two = connect(replica);

            one.send(device.write(IntStream.of(1)));
            two.send(device.withKey(OTHER_KEY).write(IntStream.of(2)));

            assertThat(Stream.of(one, two)
                            .map(socket -> response(socket.receive()).status()))
                    .containsExactlyInAnyOrder(OK, WRONG_WRITE_KEY);
            assertThat(first.database().itemsOf(device.set())).hasSize(2);
        }
    }

    @Test
    void aTimestampThatIsHeldIsIgnoredWhateverItsBytes() {
        write(first, phone, 1);
        write(replica, phone.another(), 1, 2, 2);

        assertThat(first.database().itemsOf(phone.set())).hasSize(3);
        assertThat(all(first)).first().isEqualTo(phone.change(1));
    }

    @Test
    void instancesThatTookOneChangeInDifferentBytesMergeAndCountItOnce() {
        write(first, phone, 1, 2);
        write(other, phone.another(), 2, 3);
        assertHolds(first, 1, 2);
        TestSocket subscriber = subscribe(replica, phone);

        mergeInstances("succeeded received=3 accepted=3 sent=3");

        assertThat(Device.numbers(broadcast(subscriber))).containsExactly(2, 3);
        Stream.of(first, other).forEach(service -> assertHolds(service, 1, 2, 3));
        assertThat(first.api().get(set).json().has("patternedIds")).isFalse();
    }

    @Test
    void ofTwoKeysOnTwoInstancesTheEarlierWinsAndWhatTheOtherWroteIsNotServed() {
        Device intruder = phone.withKey(OTHER_KEY);
        write(first, phone, 1);
        write(other, intruder, 1, 2);
        assertHolds(other, 1, 2);
        TestSocket subscriber = subscribe(other, intruder);

        mergeInstances("succeeded received=3 accepted=3 sent=2");

        assertThat(subscriber.closure()).contains("another write key");
        for (TestService service : List.of(first, other)) {
            assertThat(all(service)).containsExactly(phone.change(1));
            assertThat(status(connect(service), intruder.write(IntStream.of(3))))
                    .isEqualTo(WRONG_WRITE_KEY);
        }
        write(first, phone, 2);
        assertThat(all(first)).containsExactly(phone.change(1), phone.change(2));
    }

    @Test
    void afterAnAdminDeletesARecordOrTheOwnerDevicesReconnectAndUploadAgain() {
        write(first, phone, IntStream.range(0, 100).toArray());
        TestSocket subscriber = subscribe(replica, phone);
        first.api()
                .remove(
                        phone.set(),
                        List.of(phone.key()
                                .hashFor(phone.owner())
                                .recordOf(phone.change(50))
                                .item()))
                .ok();

        assertThat(subscriber.closure()).startsWith("1008 changes_expired: Records of the owner were deleted");
        assertThat(phone.sync(connect(replica)::exchange).sent()).containsExactly(50);

        subscriber = subscribe(first, phone);
        first.api().delete(set).expect(204);
        assertThat(subscriber.closure()).contains("The owner was deleted");
        write(first, phone, 7);
        assertThat(phone.sync(connect(replica)::exchange).sent()).hasSize(99);
    }

    @Test
    void afterARestoreNoIndexOrSubscriptionCarriesOn() {
        write(other, phone, 1);
        Runnable restore = other.database().backUp();
        write(other, phone, 2);
        TestSocket subscriber = subscribe(other, phone);

        restore.run();
        // The set is now at the same version again, with another change.
        write(other, phone.another(), 3);

        assertThat(subscriber.closure()).contains("The database has lost changes");
        Device.Synced synced = phone.sync(connect(other)::exchange);
        assertThat(synced.sent()).containsExactly(2);
        assertThat(synced.received()).containsExactly(3);
    }

    @Test
    void aTableThatWasChangedBehindTheLogIsNeverServed() {
        write(first, phone, 1);
        assertHolds(first, 1);
        first.database().sql("UPDATE sets SET size = size + 1 WHERE name = '" + phone.set() + "'");

        assertThat(closure(first, listNothing())).startsWith("1011 internal_error");
    }

    @Test
    void throughRestOnlyACopyOfAChangeCountsAsOne() {
        write(first, phone, 1);
        TestSocket subscriber = subscribe(replica, phone);
        KeyHash key = phone.key().hashFor(phone.owner());
        SetRecord copy = key.recordOf(phone.change(2));

        first.api()
                .post(
                        set + "/records",
                        "[{\"timestamp\":\"%d\",\"payload\":\"a note\"}]"
                                .formatted(Device.timestamp(5).clock()))
                .ok();
        first.api()
                .post(
                        set + "/records",
                        "[{\"timestamp\":\"%d\",\"id\":\"%s\",\"payloadBase64\":\"%s\"}]"
                                .formatted(
                                        copy.item().timestamp(),
                                        copy.id(),
                                        copy.payload().base64()))
                .ok();

        assertThat(broadcast(subscriber)).containsExactly(phone.change(2));
        assertHolds(replica, 1, 2);

        first.api()
                .add(phone.set(), List.of(key.recordOf(phone.change(3)).item()))
                .ok();
        assertThat(closure(first, listNothing())).contains("is gone, or has another payload");
    }

    @Test
    void anotherRecordInTheKeysPlaceLetsNobodyClaimTheOwner() {
        write(first, phone, 1);
        first.api().add(phone.set(), List.of(new Item(0, Id.ZERO))).ok();

        assertThat(closure(first, phone.withKey(OTHER_KEY).write(IntStream.of(2))))
                .contains("is not a write key");
    }

    @Test
    void aWriteOverTheQuotaStoresNothingUnlessAnAdminRaisesIt() {
        TestSocket socket = connect(other);
        assertThat(status(socket, phone.write(IntStream.range(0, 6)))).isEqualTo(OVER_QUOTA);
        other.api().get(set).problem(404, "set_not_found");
        assertThat(status(socket, phone.write(IntStream.range(0, 5)))).isEqualTo(OK);
        assertThat(status(socket, phone.write(IntStream.range(0, 5)))).isEqualTo(OK);

        other.api().put(set, "{\"quotaBytes\":2000}").ok();

        assertThat(status(socket, phone.write(IntStream.range(5, 12)))).isEqualTo(OVER_QUOTA);
        assertThat(status(socket, phone.write(IntStream.range(5, 11)))).isEqualTo(OK);
        assertHolds(other, IntStream.range(0, 11).toArray());
    }

    @Test
    void ownersThatRaceForTheLastPlacesDoNotPassTheCap() {
        write(other, phone, 1);
        other.database().sql("""
                INSERT INTO sets (name) SELECT 'evolu:filler-' || n
                FROM generate_series(1, %d - 2 - (SELECT count(*) FROM sets WHERE name LIKE 'evolu:%%')) AS n""".formatted(MAX_OWNERS));
        try {
            List<TestSocket> racers =
                    Stream.generate(() -> connect(other)).limit(8).toList();
            racers.forEach(socket -> socket.send(Device.ofNewOwner().write(IntStream.of(1))));

            assertThat(racers.stream()
                            .map(socket -> response(socket.receive()).status())
                            .sorted())
                    .containsExactly(OK, OK, OVER_QUOTA, OVER_QUOTA, OVER_QUOTA, OVER_QUOTA, OVER_QUOTA, OVER_QUOTA);
            write(other, phone, 2);
        } finally {
            other.database().sql("DELETE FROM sets WHERE name LIKE 'evolu:filler-%'");
        }
    }

    @Test
    void admissionIsCheckedForEachMessage() {
        assertThat(closure(replica, listNothing())).startsWith("1008 forbidden: No admin has created this owner");
        replica.api().put(set, "{}").expect(201);
        TestSocket socket = connect(replica);
        assertThat(status(socket, phone.write(IntStream.of(1)))).isEqualTo(OK);

        Device stranger = Device.ofNewOwner();
        socket.send(stranger.write(IntStream.of(1)));

        assertThat(socket.closure()).startsWith("1008 forbidden");
        first.api().get("/v1/sets/" + stranger.set()).problem(404, "set_not_found");
    }

    @ParameterizedTest
    @ValueSource(strings = {"write", "query", "subscription", "reconciliation"})
    void eachPolicyStageCanRefuse(String stage) {
        TestSocket socket = connect(first, "User-Agent", BLOCKED_AGENT + stage);

        socket.send(phone.request(
                phone.key(),
                Message.SubscriptionFlag.SUBSCRIBE,
                List.of(phone.change(1)),
                List.of(new Range.Listing(Timestamp.INFINITY, List.of()))));

        assertThat(socket.closure()).isEqualTo("1008 blocked: " + stage);
    }

    @Test
    void aSocketHasALimitedNumberOfSubscriptions() {
        TestSocket socket = subscribe(first, phone);
        phone.sync(socket::exchange, Message.SubscriptionFlag.SUBSCRIBE);
        Device.ofNewOwner().sync(socket::exchange, Message.SubscriptionFlag.SUBSCRIBE);

        socket.send(Device.ofNewOwner().request(null, Message.SubscriptionFlag.SUBSCRIBE, List.of(), List.of()));

        assertThat(socket.closure()).contains("negentropy.evolu.subscriptions");
    }

    @Test
    void anAddressHasOnlyAShareOfAllFeeds() {
        TestSocket socket = connect(other);

        // Anonymous callers have three quarters of the 16, and one of them half of that.
        for (int i = 0; i < 7; i++) {
            socket.send(Device.ofNewOwner().request(null, Message.SubscriptionFlag.SUBSCRIBE, List.of(), List.of()));
        }

        assertThat(socket.closure()).contains("share_exceeded");
    }

    @Test
    void aRequestCountsAsSocketMemoryAtItsDecodedSize() {
        Device tiny = phone.withChangeBytes(1);
        assertThat(status(connect(other), tiny.write(IntStream.range(0, 5000)))).isEqualTo(OVER_QUOTA);

        TestSocket socket = connect(other);
        socket.send(tiny.write(IntStream.range(0, 10_000)));

        assertThat(socket.closure()).matches("(1006|broken).*");
    }

    @Test
    void aChangeOverThePayloadLimitIsRefused() {
        assertThat(closure(other, phone.withChangeBytes(501).write(IntStream.of(1))))
                .contains("negentropy.limits.payload");
    }

    @Test
    void aMalformedMessageClosesTheSocketAndStoresNothing() {
        byte[] valid = phone.write(IntStream.of(1));
        byte[] badRanges = Arrays.copyOf(valid, valid.length + 1);
        badRanges[valid.length] = 9;

        assertThat(closure(first, badRanges))
                .isEqualTo("1007 invalid_message: The number of ranges is 9, with 0 bytes left");
        assertThat(closure(first, MessageWriter.write(new Message.Broadcast(phone.owner(), List.of(phone.change(1))))))
                .contains("only requests");
        assertThat(closure(first, new byte[Message.MAX_BYTES + 1])).startsWith("1009 too_large");
        first.api().get(set).problem(404, "set_not_found");
    }

    @Test
    void anotherVersionIsAnsweredWithOurs() {
        byte[] request = phone.write(IntStream.of(1));
        byte[] header = Arrays.copyOf(request, 17);
        request[0] = 2;

        assertThat(connect(first).exchange(request)).isEqualTo(header);
    }

    private void mergeInstances(String outcome) {
        try (PeerApi peer = PeerApi.define(first.api(), PeerApi.sets(other.api(), "both", phone.set() + "*"))) {
            peer.run(outcome);
        }
    }

    /** A device with exactly these changes must find nothing to do in one round, and an empty one must get them all. */
    private void assertHolds(TestService service, int... numbers) {
        assertThat(Device.numbers(all(service)))
                .isEqualTo(IntStream.of(numbers).boxed().toList());
        ChangeIndex expected = phone.another().edit(IntStream.of(numbers)).index();
        Range whole = new Range.Summary(Timestamp.INFINITY, expected.fingerprint(0, expected.size()));
        assertThat(response(connect(service)
                        .exchange(phone.request(null, Message.SubscriptionFlag.KEEP, List.of(), List.of(whole)))))
                .isEqualTo(Message.Response.of(phone.owner(), OK));
    }

    private List<Change> all(TestService service) {
        return response(connect(service).exchange(listNothing())).changes();
    }

    private byte[] listNothing() {
        return phone.request(
                null,
                Message.SubscriptionFlag.KEEP,
                List.of(),
                List.of(new Range.Listing(Timestamp.INFINITY, List.of())));
    }

    private void write(TestService service, Device device, int... numbers) {
        assertThat(status(connect(service), device.write(IntStream.of(numbers))))
                .isEqualTo(OK);
    }

    private TestSocket subscribe(TestService service, Device device) {
        TestSocket socket = connect(service);
        device.sync(socket::exchange, Message.SubscriptionFlag.SUBSCRIBE);
        return socket;
    }

    private String closure(TestService service, byte[] message) {
        TestSocket socket = connect(service);
        socket.send(message);
        return socket.closure();
    }

    private TestSocket connect(TestService service, String... header) {
        TestSocket socket = new TestSocket(service.api().withToken(null), "/evolu?ownerId=ignored", header);
        sockets.add(socket);
        return socket;
    }

    private static Message.Status status(TestSocket socket, byte[] request) {
        return response(socket.exchange(request)).status();
    }

    private static Message.Response response(byte[] message) {
        return (Message.Response) MessageReader.read(message);
    }

    private static List<Change> broadcast(TestSocket socket) {
        byte[] message = socket.receive();
        assertThat(message.length).isLessThanOrEqualTo(Message.MAX_BYTES);
        return ((Message.Broadcast) MessageReader.read(message)).changes();
    }
}
