package dev.negentropy;

import dev.negentropy.cli.Cli;
import dev.negentropy.sets.store.SetTable;
import java.time.Clock;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.context.properties.ConfigurationPropertiesScan;
import org.springframework.boot.security.autoconfigure.ReactiveUserDetailsServiceAutoConfiguration;
import org.springframework.boot.security.autoconfigure.actuate.web.reactive.ReactiveManagementWebSecurityAutoConfiguration;
import org.springframework.boot.security.autoconfigure.web.reactive.ReactiveWebSecurityAutoConfiguration;
import org.springframework.boot.security.oauth2.server.resource.autoconfigure.web.reactive.ReactiveOAuth2ResourceServerWebSecurityAutoConfiguration;
import org.springframework.boot.validation.autoconfigure.ValidationAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.data.r2dbc.repository.config.EnableR2dbcRepositories;
import org.springframework.scheduling.annotation.EnableScheduling;

/** Starts the service, or runs a command without it. */
@SpringBootApplication(
        proxyBeanMethods = false,
        exclude = {
            // Springdoc brings Bean Validation, which nothing here uses.
            ValidationAutoConfiguration.class,
            // Spring Security only validates JWTs here. The policy stages do what its filters would.
            ReactiveWebSecurityAutoConfiguration.class,
            ReactiveManagementWebSecurityAutoConfiguration.class,
            ReactiveOAuth2ResourceServerWebSecurityAutoConfiguration.class,
            ReactiveUserDetailsServiceAutoConfiguration.class
        })
@ConfigurationPropertiesScan
@EnableR2dbcRepositories(basePackageClasses = SetTable.class)
@EnableScheduling
public class NegentropyApplication {

    public static void main(String[] args) {
        if (Cli.isCommand(args)) {
            System.exit(Cli.run(args));
        }
        // Spring Boot would spend the second thread on preparing Bean Validation, which the service does not use.
        System.setProperty("spring.backgroundpreinitializer.ignore", "true");
        ClassPreloader.start();
        SpringApplication.run(NegentropyApplication.class, args);
    }

    @Bean
    Clock clock() {
        return Clock.systemUTC();
    }
}
