package dev.negentropy.peers.sets;

import dev.negentropy.client.CatalogRoutes;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.runs.PeerFailure;
import dev.negentropy.peers.runs.RunContext;
import dev.negentropy.peers.transport.PeerHttpClient;
import dev.negentropy.sets.ChangeFeed;
import dev.negentropy.sets.catalog.CatalogEvent;
import dev.negentropy.sets.catalog.CatalogFeed;
import dev.negentropy.sets.store.SetName;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Consumer;
import org.springframework.stereotype.Component;

/** Syncs sets with another instance, in a run or over a live link. */
@Component
public class SetSynchronizer {

    private final LocalSets localSets;
    private final LocalCatalog localCatalog;
    private final ChangeFeed setFeed;
    private final CatalogFeed catalogFeed;

    SetSynchronizer(LocalSets localSets, LocalCatalog localCatalog, ChangeFeed setFeed, CatalogFeed catalogFeed) {
        this.localSets = localSets;
        this.localCatalog = localCatalog;
        this.setFeed = setFeed;
        this.catalogFeed = catalogFeed;
    }

    /** Makes one attempt to sync the named sets and the backlog. A set that fails does not stop the others. */
    public void sync(RunContext run, PeerHttpClient client, SetBacklog backlog) {
        SetSync setSync = new SetSync(run, localSets, client);
        Optional<PeerFailure> first = Optional.empty();
        for (SetName name : run.peer().sets()) {
            Optional<PeerFailure> failure = setSync.sync(name);
            if (failure.isPresent()) {
                run.cancellation().check();
            }
            first = first.or(() -> failure);
        }
        if (!run.peer().patterns().isEmpty()) {
            new PatternSync(run, client, localCatalog, setSync).sync(backlog);
        }
        if (first.isPresent()) {
            throw first.get();
        }
    }

    /** Opens a live link, and returns only by throwing. A run that starts after {@code opened} is called misses nothing. */
    public void follow(
            RunContext run, PeerHttpClient client, SetBacklog backlog, Runnable opened, Runnable requestRun) {
        Peer peer = run.peer();
        Consumer<Optional<String>> changed = set -> {
            backlog.add(set);
            requestRun.run();
        };
        try (LiveFeeds feeds = new LiveFeeds(run)) {
            if (peer.direction().pulls()) {
                peer.sets()
                        .forEach(set -> feeds.followRemote(
                                set.text(), () -> client.set(set).follow(null), feed -> {
                                    feed.next();
                                    requestRun.run();
                                }));
                peer.patterns()
                        .forEach(pattern -> feeds.followRemote(
                                pattern.text(),
                                () -> openFeed(client.catalog(pattern)),
                                feed -> changed.accept(feed.next())));
            }
            if (peer.direction().pushes()) {
                peer.sets()
                        .forEach(set -> feeds.followLocal(
                                setFeed.follow(peer.contextFor(set), set, null), event -> requestRun.run()));
                peer.patterns()
                        .forEach(pattern -> feeds.followLocal(
                                catalogFeed.follow(peer.context(), pattern).map(SetSynchronizer::changedSet), changed));
            }
            backlog.requireFullRun();
            opened.run();
            throw feeds.awaitFailure();
        }
    }

    private static CatalogRoutes.Feed openFeed(CatalogRoutes catalog) throws IOException {
        try {
            return catalog.follow();
        } catch (IOException e) {
            if (CatalogRoutes.isUnsupported(e)) {
                throw PeerFailure.permanent(
                        "The peer has no catalog, so a pattern is synced only on the schedule. Upgrade it, or set live to false");
            }
            throw e;
        }
    }

    private static Optional<String> changedSet(CatalogEvent event) {
        return event instanceof CatalogEvent.Changed changed ? Optional.of(changed.set()) : Optional.empty();
    }
}
