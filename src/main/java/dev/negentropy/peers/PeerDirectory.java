package dev.negentropy.peers;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.access.rules.RuleRegistry;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.peers.definition.ConfiguredPeers;
import dev.negentropy.peers.definition.Peer;
import dev.negentropy.peers.definition.PeerJson;
import dev.negentropy.peers.runs.PeerStatus;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.springframework.stereotype.Component;
import reactor.core.publisher.Mono;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** All peers: those in the settings, and those that admins have defined. */
@Component
class PeerDirectory {

    private final Map<String, Peer> configured;
    private final RuleRegistry<Peer> defined;

    /** Starts and stops, which override a definition's {@code enabled}. */
    private final RuleRegistry<Boolean> enabledOverrides;

    private final RuleStore rules;
    private final RelaySettings relay;

    private record Stored(String id, PeerJson peer) {}

    PeerDirectory(ConfiguredPeers settings, RuleStore rules, RelaySettings relay) {
        this.configured = settings.parse();
        this.rules = rules;
        this.relay = relay;
        this.defined = rules.registry("peer", json -> {
            Stored stored = JsonMapper.shared().treeToValue(json, Stored.class);
            return Peer.of(stored.id(), stored.peer());
        });
        this.enabledOverrides = rules.registry("peer-switch", JsonNode::booleanValue);
    }

    SortedMap<String, Peer> all() {
        SortedMap<String, Peer> all = new TreeMap<>(defined.all());
        all.putAll(configured);
        return all;
    }

    Mono<Void> refresh() {
        return rules.refresh();
    }

    Mono<Peer> require(String id) {
        return refresh()
                .then(Mono.defer(() -> Mono.justOrEmpty(all().get(id))))
                .switchIfEmpty(
                        Mono.error(() -> new Refusal(Refusal.Code.NOT_FOUND, "There is no peer " + Refusal.quote(id))));
    }

    boolean isEnabled(Peer peer) {
        return enabledOverrides.find(peer.id()).orElse(peer.enabled());
    }

    PeerStatus statusOf(Peer peer, Map<String, PeerStatus> statuses) {
        PeerStatus status = statuses.getOrDefault(peer.id(), PeerStatus.NEW);
        return isEnabled(peer) ? status : status.stopped();
    }

    boolean isConfigured(String id) {
        return configured.containsKey(id);
    }

    /** Emits whether the peer is new. */
    Mono<Boolean> put(RequestContext actor, Peer peer) {
        refuseIfConfigured(peer.id());
        if (peer.isRelay()) {
            relay.require(RelaySettings.NIP_BASIC);
        }
        return refresh()
                .then(Mono.fromSupplier(() -> defined.find(peer.id()).isEmpty()))
                .delayUntil(isNew -> defined.put(
                                actor,
                                peer.id(),
                                new Stored(peer.id(), peer.json()),
                                peer.json().redacted(peer.enabled()))
                        .then(enabledOverrides.remove(actor, peer.id())));
    }

    Mono<Void> remove(RequestContext actor, String id) {
        refuseIfConfigured(id);
        return require(id)
                .then(defined.remove(actor, id))
                .then(enabledOverrides.remove(actor, id))
                .then();
    }

    Mono<Peer> setEnabled(RequestContext actor, String id, boolean enabled) {
        return require(id).delayUntil(peer -> enabledOverrides.put(actor, id, enabled, Map.of("enabled", enabled)));
    }

    private void refuseIfConfigured(String id) {
        if (isConfigured(id)) {
            throw new Refusal(
                    Refusal.Code.CONFLICT,
                    "This peer is defined by negentropy.peers." + id + ", and can only be started and stopped here");
        }
    }
}
