package dev.negentropy.relay.connection;

import dev.negentropy.access.limits.RelaySettings;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.ClientMessageParser;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

@Configuration(proxyBeanMethods = false)
class RelayConfiguration {

    @Bean
    BoundedJson boundedJson(RelaySettings settings) {
        return new BoundedJson(settings.limits().jsonDepth());
    }

    @Bean
    ClientMessageParser clientMessageParser(BoundedJson json) {
        return new ClientMessageParser(json);
    }
}
