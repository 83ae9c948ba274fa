package dev.negentropy.cli;

import dev.negentropy.client.Difference;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Mediator;
import dev.negentropy.records.SetRecord;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.function.Consumer;

/**
 * The records that each of two sides holds and the other does not.
 *
 * <p>A reconciliation finds the ids that differ. It cannot see an id that has another timestamp or payload on each
 * side, so checksums must then confirm that nothing else differs. If they do not, every record is compared.
 */
record Comparison(List<SetRecord> onlyInA, List<SetRecord> onlyInB) {

    static Comparison ofRecords(Side a, Side b, Terminal terminal) {
        if (!canReconcile(a, b)) {
            return ofAll(a, b, SetRecord::equals);
        }
        Comparison found = ofIds(a, b);
        if (a.checksum().minus(found.onlyInA).equals(b.checksum().minus(found.onlyInB))) {
            return found;
        }
        terminal.note("Some id has another timestamp or payload on each side, or a set is being written."
                + " Comparing every record.");
        return ofAll(a, b, SetRecord::equals);
    }

    /** Takes two records for the same if their ids are. */
    static Comparison ofIds(Side a, Side b) {
        if (!canReconcile(a, b)) {
            return ofAll(a, b, (ours, theirs) -> true);
        }
        if (a instanceof FileSide file) {
            Difference ids = ((SetSide) b).reconcile(file.items());
            return new Comparison(a.fetch(ids.have()), b.fetch(ids.need()));
        }
        if (b instanceof FileSide) {
            Comparison mirrored = ofIds(b, a);
            return new Comparison(mirrored.onlyInB, mirrored.onlyInA);
        }
        List<Id> suspects = mediate((SetSide) a, (SetSide) b);
        return of(a.fetch(suspects)::forEach, b.fetch(suspects)::forEach, (ours, theirs) -> true);
    }

    /** There is no traffic to save between two files, or where one side is empty. */
    private static boolean canReconcile(Side a, Side b) {
        return (a instanceof SetSide || b instanceof SetSide) && a.size() > 0 && b.size() > 0;
    }

    private static List<Id> mediate(SetSide a, SetSide b) {
        Mediator mediator = new Mediator();
        Optional<byte[]> message = Optional.of(mediator.initiate());
        for (boolean toA = true; message.isPresent(); toA = !toA) {
            message = mediator.relay((toA ? a : b).respond(message.get()));
        }
        return List.copyOf(mediator.suspects());
    }

    private static Comparison ofAll(Side a, Side b, BiPredicate<SetRecord, SetRecord> same) {
        return of(a::forEach, b::forEach, same);
    }

    private static Comparison of(Records a, Records b, BiPredicate<SetRecord, SetRecord> same) {
        Map<Id, SetRecord> unmatched = new HashMap<>();
        a.forEach(record -> unmatched.put(record.item().id(), record));
        List<SetRecord> onlyInB = new ArrayList<>();
        b.forEach(record -> {
            SetRecord namesake = unmatched.get(record.item().id());
            if (namesake != null && same.test(namesake, record)) {
                unmatched.remove(record.item().id());
            } else {
                onlyInB.add(record);
            }
        });
        return new Comparison(List.copyOf(unmatched.values()), onlyInB);
    }

    private interface Records {
        void forEach(Consumer<SetRecord> action);
    }
}
