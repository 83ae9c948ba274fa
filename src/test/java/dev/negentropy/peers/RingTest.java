package dev.negentropy.peers;

import static org.awaitility.Awaitility.await;

import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Admin;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.TestService;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class RingTest {

    @Test
    void threeNodesInARingConvergeUnderConcurrentWritesAndThenTransferNothing() {
        Author alice = Author.create();
        String set = Api.newSetName();
        List<Event> notes = alice.notes(0, 450);
        try (TestService third = TestService.start()) {
            List<Api> nodes = List.of(Nodes.HERE.api(), Nodes.THERE.api(), third.api());
            List<PeerApi> peers = new ArrayList<>();
            for (int i = 0; i < 3; i++) {
                Api next = nodes.get((i + 1) % 3);
                String schedule = "\"interval\":\"1s\",\"live\":" + (i != 0);
                peers.add(PeerApi.define(nodes.get(i), PeerApi.relay(next.port(), "both", alice.filter()), schedule));
                peers.add(PeerApi.define(nodes.get(i), PeerApi.sets(next, "both", set), schedule));
            }
            try {
                IntStream.range(0, 3)
                        .mapToObj(node -> CompletableFuture.runAsync(
                                () -> {
                                    for (int from = node * 150; from < (node + 1) * 150; from += 5) {
                                        new Admin(nodes.get(node)).publish(notes.subList(from, from + 5));
                                        new Admin(nodes.get(node)).publish(alice.event(from, 0, "version"));
                                        nodes.get(node)
                                                .add(set, Items.numbered(from, from + 5))
                                                .ok();
                                    }
                                },
                                task -> new Thread(task).start()))
                        .toList()
                        .forEach(CompletableFuture::join);

                List<Event> expected = Stream.concat(notes.stream(), Stream.of(alice.event(445, 0, "version")))
                        .toList();
                for (Api node : nodes) {
                    Nodes.awaitHolds(node, alice.filter(), expected);
                    await().atMost(Duration.ofMinutes(1))
                            .untilAsserted(() -> node.assertIndexHolds(set, Items.numbered(0, 450)));
                }
                peers.forEach(peer -> peer.run("succeeded"));
            } finally {
                peers.forEach(PeerApi::close);
            }
        }
    }
}
