package dev.negentropy.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.index.VectorStorage;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Runs a whole reconciliation and records its messages and results. */
public record Exchange(List<byte[]> messages, List<Id> have, List<Id> need) {

    public static Exchange between(Negentropy client, UnaryOperator<byte[]> server) {
        return run(client.initiate(), client::reconcile, server);
    }

    static Exchange between(BacklogInitiator client, UnaryOperator<byte[]> server) {
        return run(client.initiate(), client::reconcile, server);
    }

    static UnaryOperator<byte[]> responder(Storage storage, int frameSizeLimit, boolean planning) {
        return (planning
                        ? Negentropy.planningResponder(storage, frameSizeLimit)
                        : new Negentropy(storage, frameSizeLimit))::respond;
    }

    static Exchange run(byte[] first, Function<byte[], Round> client, UnaryOperator<byte[]> server) {
        Exchange exchange = new Exchange(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        Optional<byte[]> next = Optional.of(first);
        while (next.isPresent()) {
            byte[] reply = server.apply(next.get());
            exchange.messages.add(next.get());
            exchange.messages.add(reply);
            Round round = client.apply(reply);
            exchange.have.addAll(round.have());
            exchange.need.addAll(round.need());
            next = round.next();
        }
        return exchange;
    }

    public static Exchange between(Collection<Item> client, UnaryOperator<byte[]> server) {
        return between(new Negentropy(VectorStorage.of(client)), server);
    }

    /** Asserts that the result is the set difference, with each id reported once. */
    public void assertFound(Collection<Item> client, Collection<Item> server) {
        assertThat(have.stream().sorted().toList()).as("have").isEqualTo(idsOnlyIn(client, server));
        assertThat(need.stream().sorted().toList()).as("need").isEqualTo(idsOnlyIn(server, client));
    }

    public byte[] transcript() {
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        messages.forEach(joined::writeBytes);
        return joined.toByteArray();
    }

    private static List<Id> idsOnlyIn(Collection<Item> items, Collection<Item> others) {
        Set<Item> excluded = new HashSet<>(others);
        return items.stream()
                .filter(item -> !excluded.contains(item))
                .map(Item::id)
                .sorted()
                .toList();
    }
}
