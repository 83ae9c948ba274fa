package dev.negentropy.testing;

import dev.negentropy.NegentropyApplication;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.client.ReactorResourceFactory;
import reactor.blockhound.BlockHound;
import reactor.core.scheduler.Schedulers;

/** The whole service in this JVM, on a real port and a real database. Blocking an event loop fails the request. */
public final class TestService implements AutoCloseable {

    public static final String TOKEN = "a-token-for-tests";

    static {
        // Threads that an earlier test left parked would count as blocking when they wake.
        Schedulers.shutdownNow();
        BlockHound.builder()
                // Each of these blocks once, when first used.
                .allowBlockingCallsInside("java.lang.ClassLoader", "loadClass")
                .allowBlockingCallsInside("java.security.SecureRandom", "nextBytes")
                .allowBlockingCallsInside("java.util.ResourceBundle", "getBundleImpl")
                // These wait only for other threads' short critical sections.
                .allowBlockingCallsInside("java.util.concurrent.locks.ReentrantLock", "lock")
                .allowBlockingCallsInside("ch.qos.logback.classic.Logger", "callAppenders")
                .loadIntegrations()
                .install();
    }

    private final TestDatabase database;
    private final ConfigurableApplicationContext context;
    private final int port;

    private TestService(TestDatabase database, List<Class<?>> extraBeans, String... settings) {
        Map<String, String> all = new LinkedHashMap<>(Map.of(
                "server.port",
                "0",
                "negentropy.database-timeout",
                "30s",
                "negentropy.rate-limits.failed-authentications",
                "100000",
                "negentropy.admin-token",
                TOKEN,
                "spring.r2dbc.url",
                database.url(),
                "spring.r2dbc.username",
                "postgres"));
        Stream.of(settings).map(setting -> setting.split("=", 2)).forEach(pair -> all.put(pair[0], pair[1]));
        SpringApplication application = new SpringApplication(NegentropyApplication.class);
        application.addPrimarySources(extraBeans);
        application.addPrimarySources(List.of(OwnEventLoops.class));
        this.database = database;
        this.context = application.run(
                all.entrySet().stream().map(setting -> "--" + setting).toArray(String[]::new));
        this.port = Integer.parseInt(setting("local.server.port"));
        ApiContract.startChecking(port);
    }

    /** Returns a service with the default settings that tests share, each under names of its own. */
    public static TestService shared() {
        return Shared.INSTANCE;
    }

    /** Starts a service on an empty database. Each setting is {@code name=value}. */
    public static TestService start(String... settings) {
        return start(List.of(), settings);
    }

    public static TestService start(List<Class<?>> extraBeans, String... settings) {
        return new TestService(TestDatabase.create(), extraBeans, settings);
    }

    public static TestService on(TestDatabase database, String... settings) {
        return new TestService(database, List.of(), settings);
    }

    /** Starts another service on this one's database. */
    public TestService replica(String... settings) {
        return on(database, settings);
    }

    public TestDatabase database() {
        return database;
    }

    public Api api() {
        return new Api(port, TOKEN);
    }

    public String setting(String name) {
        return context.getEnvironment().getRequiredProperty(name);
    }

    public <T> T bean(Class<T> type) {
        return context.getBean(type);
    }

    public double metric(String name) {
        return bean(MeterRegistry.class)
                .get(name)
                .meter()
                .measure()
                .iterator()
                .next()
                .getValue();
    }

    @Override
    public void close() {
        ApiContract.stopChecking(port);
        context.close();
    }

    private static final class Shared {
        static final TestService INSTANCE = start();
    }

    /** By default, stopping one service would stop the event loops of all in this JVM. */
    static class OwnEventLoops {
        @Bean
        ReactorResourceFactory reactorResourceFactory() {
            ReactorResourceFactory resources = new ReactorResourceFactory();
            resources.setUseGlobalResources(false);
            resources.setShutdownQuietPeriod(Duration.ZERO);
            return resources;
        }
    }
}
