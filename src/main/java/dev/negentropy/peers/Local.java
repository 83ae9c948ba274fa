package dev.negentropy.peers;

import dev.negentropy.access.Acl;
import dev.negentropy.access.Limits;
import dev.negentropy.access.RelaySettings;
import dev.negentropy.access.RuleStore;
import dev.negentropy.access.ServerIdentity;
import dev.negentropy.relay.EventQueries;
import dev.negentropy.relay.EventViews;
import dev.negentropy.relay.EventWrites;
import dev.negentropy.relay.HiddenEvents;
import dev.negentropy.relay.LiveEvents;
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
record Local(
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
