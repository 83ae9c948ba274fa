package dev.negentropy.database.embedded;

import dev.negentropy.database.DataDirectory;
import java.io.IOException;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Condition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.type.AnnotatedTypeMetadata;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/** Starts the embedded server, unless {@code spring.r2dbc.url} names another. */
@Configuration(proxyBeanMethods = false)
class EmbeddedDatabaseConfiguration {

    @Bean
    @Conditional(NoExternalDatabase.class)
    EmbeddedDatabase embeddedDatabase(
            DataDirectory dataDirectory, @Value("${negentropy.embedded-database.shared-buffers}") String sharedBuffers)
            throws IOException, InterruptedException {
        return new EmbeddedDatabase(dataDirectory, sharedBuffers.isBlank() ? null : DataSize.parse(sharedBuffers));
    }

    static final class NoExternalDatabase implements Condition {
        @Override
        public boolean matches(ConditionContext context, AnnotatedTypeMetadata metadata) {
            return !StringUtils.hasText(context.getEnvironment().getProperty("spring.r2dbc.url"));
        }
    }
}
