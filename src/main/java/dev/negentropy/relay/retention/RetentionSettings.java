package dev.negentropy.relay.retention;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.database.StartupFailure;
import dev.negentropy.nostr.BoundedJson;
import dev.negentropy.nostr.FilterJson;
import dev.negentropy.nostr.InvalidInput;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationStyle;
import tools.jackson.databind.JsonNode;

/** The retention rules, which {@code application.yml} explains. A misspelt field stops the start. */
@ConfigurationProperties(prefix = RetentionSettings.PREFIX, ignoreUnknownFields = false)
public record RetentionSettings(
        @DefaultValue("1m") Duration interval, @DefaultValue List<Rule> rules) {

    static final String PREFIX = "negentropy.relay.retention";

    private static final int MAX_COUNT = 1_000_000_000;

    /** A rule as it is written. The age is text, because Spring would take a bare number for milliseconds. */
    public record Rule(
            @Nullable String filter,
            @Nullable String maxAge,
            @Nullable Integer maxCount) {}

    public RetentionSettings {
        if (interval.toMillis() < 1) {
            throw new IllegalArgumentException(PREFIX + ".interval must be positive");
        }
    }

    public List<RetentionRule> parsedRules() {
        return IntStream.range(0, rules.size())
                .mapToObj(i -> parse(PREFIX + ".rules[" + i + "]", rules.get(i)))
                .toList();
    }

    private static RetentionRule parse(String setting, Rule rule) {
        try {
            if (rule.filter() == null || (rule.maxAge() == null && rule.maxCount() == null)) {
                throw new InvalidInput("It needs a filter, and max-age or max-count");
            }
            if (rule.maxCount() != null && (rule.maxCount() < 1 || rule.maxCount() > MAX_COUNT)) {
                throw new InvalidInput("max-count must be from 1 to " + MAX_COUNT);
            }
            JsonNode filter = new BoundedJson(4).read(rule.filter().getBytes(UTF_8));
            return new RetentionRule(
                    setting,
                    ErasureFilters.check(filter, FilterJson.read(filter)),
                    Optional.ofNullable(rule.maxAge()).map(RetentionSettings::age),
                    Optional.ofNullable(rule.maxCount()));
        } catch (InvalidInput e) {
            throw new StartupFailure(
                    setting + " is not valid: " + e.reason(),
                    "Write a rule as {filter: '{\"kinds\": [7]}', max-age: 90d}, with the filter as a JSON string.");
        }
    }

    private static Duration age(String text) {
        if (!text.matches("[1-9]\\d{0,8}[smhd]")) {
            throw new InvalidInput("max-age must be a positive number with the unit s, m, h or d");
        }
        return DurationStyle.SIMPLE.parse(text);
    }
}
