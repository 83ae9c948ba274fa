package dev.negentropy.bench.protocol;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Negentropy;
import dev.negentropy.protocol.Round;
import dev.negentropy.protocol.Storage;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** Two of our own storages. */
record OurParties(Storage clientStorage, Storage serverStorage) implements Parties {

    static OurParties of(Sides sides, Function<List<Item>, Storage> fill) {
        return new OurParties(fill.apply(sides.client()), fill.apply(sides.server()));
    }

    @Override
    public Supplier<Findings> reconcile(int frameSizeLimit) {
        Negentropy client = new Negentropy(clientStorage, frameSizeLimit);
        Negentropy server = new Negentropy(serverStorage, frameSizeLimit);
        List<Id> have = new ArrayList<>();
        List<Id> need = new ArrayList<>();
        Optional<byte[]> message = Optional.of(client.initiate());
        while (message.isPresent()) {
            Round round = client.reconcile(server.respond(message.get()));
            have.addAll(round.have());
            need.addAll(round.need());
            message = round.next();
        }
        return () -> new Findings(have, need);
    }
}
