package dev.negentropy.relay.connection;

import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.BoundedJson;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@Configuration(proxyBeanMethods = false)
class RelayConfiguration {

    @Bean
    BoundedJson boundedJson(RelaySettings settings) {
        return new BoundedJson(settings.limits().jsonDepth());
    }
}
