package dev.negentropy.peers.events;

import dev.negentropy.access.acl.Acl;
import dev.negentropy.access.auth.ServerIdentity;
import dev.negentropy.access.limits.Limits;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.relay.live.LiveEvents;
import dev.negentropy.relay.store.EventQueries;
import dev.negentropy.relay.store.EventViews;
import dev.negentropy.relay.store.EventWrites;
import dev.negentropy.relay.store.HiddenEvents;
import dev.negentropy.session.IndexCache;
import dev.negentropy.sets.ChangeFeed;
import dev.negentropy.sets.RecordReads;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.SetCatalog;
import dev.negentropy.sets.SetViews;
import java.time.Clock;
import org.springframework.stereotype.Component;

/** Our own side, as workers use it. They have no path of their own to it. */
@Component
public record Local(
        EventWrites eventWrites,
        EventQueries eventQueries,
        EventViews eventViews,
        HiddenEvents hiddenEvents,
        LiveEvents liveEvents,
        SetCatalog catalog,
        RecordWrites recordWrites,
        RecordReads recordReads,
        SetViews setViews,
        ChangeFeed feed,
        IndexCache indexes,
        ServerIdentity identity,
        DeclinedEvents declined,
        RuleStore rules,
        Acl acl,
        RelaySettings relay,
        Limits limits,
        Clock clock) {}
