package dev.negentropy.bench.protocol;

import dev.negentropy.bench.support.Table;
import dev.negentropy.index.VectorStorage;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.SplittableRandom;

/** Counts the bytes and rounds of an unchanged initiator with the reference's replies, and with planned ones. */
final class TrafficComparison {

    private static final int TIMED_RUNS = 41;

    private TrafficComparison() {}

    /** Where the differing items lie, and which side holds them. */
    private enum Layout {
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

    private record Case(String title, Storage client, Storage server, Findings difference) {

        static Case of(int size, int differences, Layout layout) {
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
            return new Case(title, client, server, new Findings(have, need));
        }

        static Case of(Scenario scenario) {
            Sides sides = Sides.differingBy(scenario.differences);
            return new Case(
                    scenario.title(),
                    Contender.load(sides.client()),
                    Contender.load(sides.server()),
                    sides.difference());
        }

        Cost withReference(int frameSizeLimit) {
            return exchange(new Negentropy(server, frameSizeLimit), frameSizeLimit);
        }

        Cost withPlanning(int frameSizeLimit) {
            return exchange(Negentropy.planningResponder(server, frameSizeLimit), frameSizeLimit);
        }

        private Cost exchange(Negentropy responder, int frameSizeLimit) {
            Negentropy initiator = new Negentropy(client, frameSizeLimit);
            List<Id> have = new ArrayList<>();
            List<Id> need = new ArrayList<>();
            long bytes = 0;
            long nanos = 0;
            int rounds = 0;
            for (Optional<byte[]> message = Optional.of(initiator.initiate()); message.isPresent(); rounds++) {
                long start = System.nanoTime();
                byte[] reply = responder.respond(message.get());
                nanos += System.nanoTime() - start;
                bytes += message.get().length + reply.length;
                Round round = initiator.reconcile(reply);
                have.addAll(round.have());
                need.addAll(round.need());
                message = round.next();
            }
            new Findings(have, need).requireEqualTo(difference);
            return new Cost(bytes, rounds, nanos);
        }
    }

    private record Cost(long bytes, int rounds, long respondingNanos) {}

    /** Prints the scenarios of the other tables, with the time that the responder takes. */
    static void printScenarios() {
        Table table = new Table("Reference / planned replies", "Bytes a difference", "Rounds", "Responder's median ms");
        for (Scenario scenario : Scenario.values()) {
            Case sides = Case.of(scenario);
            // About a second's work for each responder, the first half of which warms it up.
            int runs = Math.max(TIMED_RUNS / 4, TIMED_RUNS * 10_000 / (1000 + scenario.differences));
            Cost[] reference = new Cost[runs];
            Cost[] planned = new Cost[runs];
            for (int run = 0; run < runs; run++) {
                reference[run] = sides.withReference(scenario.frameSizeLimit);
                planned[run] = sides.withPlanning(scenario.frameSizeLimit);
            }
            table.row(
                    sides.title(),
                    pair(
                            (double) reference[0].bytes() / scenario.differences,
                            (double) planned[0].bytes() / scenario.differences),
                    reference[0].rounds() + " / " + planned[0].rounds(),
                    pair(medianMillis(reference), medianMillis(planned)));
        }
    }

    /** Prints, for each size, the case in which planning does worst, out of all layouts and numbers of differences. */
    static void printWorstCases(List<Integer> sizes) {
        Table table = new Table("Planning's worst case", "Bytes, of the reference's", "Cases", "With more rounds");
        for (int size : sizes) {
            String worst = "";
            double worstRatio = 0;
            int cases = 0;
            int longer = 0;
            for (int differences : differenceCounts(size)) {
                for (Layout layout : Layout.values()) {
                    Case sides = Case.of(size, differences, layout);
                    Cost reference = sides.withReference(0);
                    Cost planned = sides.withPlanning(0);
                    double ratio = (double) planned.bytes() / reference.bytes();
                    if (ratio > worstRatio) {
                        worstRatio = ratio;
                        worst = sides.title();
                    }
                    cases++;
                    longer += planned.rounds() > reference.rounds() ? 1 : 0;
                }
            }
            table.row(worst, String.format(Locale.ROOT, "%.1f%%", 100 * worstRatio), "" + cases, "" + longer);
        }
    }

    /** Returns 0, the powers of four below a size, and the size. */
    private static List<Integer> differenceCounts(int size) {
        List<Integer> counts = new ArrayList<>(List.of(0, size));
        for (long count = 1; count < size; count *= 4) {
            counts.add((int) count);
        }
        return counts;
    }

    private static double medianMillis(Cost[] runs) {
        long[] warm = Arrays.stream(runs, runs.length / 2, runs.length)
                .mapToLong(Cost::respondingNanos)
                .sorted()
                .toArray();
        return warm[warm.length / 2] / 1e6;
    }

    private static String pair(double reference, double planned) {
        return Table.number(reference) + " / " + Table.number(planned);
    }
}
