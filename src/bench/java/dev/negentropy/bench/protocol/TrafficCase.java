package dev.negentropy.bench.protocol;

import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.BacklogInitiator;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Function;

/** Two sides with a known difference, and what it costs to find it. */
record TrafficCase(String title, Storage client, Storage server, Findings difference) {

    /** Where the differing items lie, and which side holds them. */
    enum Layout {
        SCATTERED,
        SCATTERED_ON_CLIENT,
        SCATTERED_ON_SERVER,
        CLUSTERED,
        CLUSTERED_ON_CLIENT,
        CLUSTERED_ON_SERVER,
        NEWEST_ON_SERVER;

        boolean differs(int place, int size, int left, SplittableRandom random) {
            return switch (this) {
                case SCATTERED, SCATTERED_ON_CLIENT, SCATTERED_ON_SERVER -> random.nextInt(size - place) < left;
                case CLUSTERED, CLUSTERED_ON_CLIENT, CLUSTERED_ON_SERVER ->
                    left > 0 && place >= Math.min(size / 3, size - left);
                case NEWEST_ON_SERVER -> size - place <= left;
            };
        }

        boolean isOnClient(SplittableRandom random) {
            return switch (this) {
                case SCATTERED, CLUSTERED -> random.nextBoolean();
                case SCATTERED_ON_CLIENT, CLUSTERED_ON_CLIENT -> true;
                case SCATTERED_ON_SERVER, CLUSTERED_ON_SERVER, NEWEST_ON_SERVER -> false;
            };
        }
    }

    /** The bytes are those of both directions. */
    record Cost(long bytes, int rounds, long respondingNanos) {}

    static TrafficCase of(int size, int differences, Layout layout) {
        SplittableRandom random = new SplittableRandom(77);
        VectorStorage client = new VectorStorage();
        VectorStorage server = new VectorStorage();
        List<Id> have = new ArrayList<>();
        List<Id> need = new ArrayList<>();
        for (int place = 0; place < size; place++) {
            Id id = new Id(random.nextLong(), random.nextLong(), random.nextLong(), random.nextLong());
            Item item = new Item(1_700_000_000L + place, id);
            if (!layout.differs(place, size, differences - have.size() - need.size(), random)) {
                client.insert(item);
                server.insert(item);
            } else if (layout.isOnClient(random)) {
                client.insert(item);
                have.add(id);
            } else {
                server.insert(item);
                need.add(id);
            }
        }
        client.seal();
        server.seal();
        String where = layout.name().toLowerCase(Locale.ROOT).replace('_', ' ');
        String title = String.format(Locale.ROOT, "%,d of %,d, %s", differences, size, where);
        return new TrafficCase(title, client, server, new Findings(have, need));
    }

    static TrafficCase of(Scenario scenario) {
        Sides sides = Sides.differingBy(scenario.differences);
        return new TrafficCase(
                scenario.title(), Contender.load(sides.client()), Contender.load(sides.server()), sides.difference());
    }

    /** Runs an exchange, and fails unless it is exact. */
    Cost cost(Planning planning, int frameSizeLimit) {
        Negentropy responder = planning.byResponder()
                ? Negentropy.planningResponder(server, frameSizeLimit)
                : new Negentropy(server, frameSizeLimit);
        if (planning.byInitiator()) {
            BacklogInitiator initiator = BacklogInitiator.planning(client, frameSizeLimit);
            return exchange(initiator.initiate(), initiator::reconcile, responder);
        }
        Negentropy initiator = new Negentropy(client, frameSizeLimit);
        return exchange(initiator.initiate(), initiator::reconcile, responder);
    }

    private Cost exchange(byte[] first, Function<byte[], Round> initiator, Negentropy responder) {
        List<Id> have = new ArrayList<>();
        List<Id> need = new ArrayList<>();
        long bytes = 0;
        long nanos = 0;
        int rounds = 0;
        for (Optional<byte[]> message = Optional.of(first); message.isPresent(); rounds++) {
            long start = System.nanoTime();
            byte[] reply = responder.respond(message.get());
            nanos += System.nanoTime() - start;
            bytes += message.get().length + reply.length;
            Round round = initiator.apply(reply);
            have.addAll(round.have());
            need.addAll(round.need());
            message = round.next();
        }
        new Findings(have, need).requireEqualTo(difference);
        return new Cost(bytes, rounds, nanos);
    }
}
