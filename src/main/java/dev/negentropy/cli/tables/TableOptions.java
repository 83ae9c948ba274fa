package dev.negentropy.cli.tables;

import dev.negentropy.cli.sides.ColumnNames;
import dev.negentropy.cli.sides.RowSelection;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.tables.ColumnChoice;
import dev.negentropy.tables.compare.CompareOptions;
import dev.negentropy.tables.jdbc.TableUrl;
import dev.negentropy.tables.values.Numbers;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what counts when tables are compared. */
public final class TableOptions {

    private static final Pattern WAIT = Pattern.compile("(\\d{1,6})(ms|s|m)");

    @Option(names = "--no-key", description = "Compare whole rows, of tables that have no key.")
    private boolean noKey;

    @Option(
            names = "--columns",
            paramLabel = "COLUMN",
            split = ",",
            description = "Only these columns count, and the key.")
    private List<String> columns = new ArrayList<>();

    @Option(names = "--ignore", paramLabel = "COLUMN", split = ",", description = "These columns do not count.")
    private List<String> ignored = new ArrayList<>();

    @Option(
            names = "--rename",
            paramLabel = "FIRST=SECOND",
            description = "A column that the two sides name differently.")
    private Map<String, String> renamed = new LinkedHashMap<>();

    @Option(
            names = "--where",
            paramLabel = "SQL",
            description = "Only the rows of a database that meet this condition.")
    private @Nullable String where;

    @Option(names = "--by-value", description = "Compare files by value, as databases always are: 12.50 is then 12.5.")
    private boolean byValue;

    @Option(
            names = "--tolerance",
            paramLabel = "[COLUMN=]AMOUNT",
            description = "Numbers this close are equal. In a named column of times, it is in seconds.")
    private List<String> tolerances = new ArrayList<>();

    @Option(names = "--trim", description = "Spaces at either end of a value do not count.")
    private boolean trim;

    @Option(
            names = "--recheck",
            paramLabel = "WAIT",
            description = "Compare again after a wait such as 10s, and keep only rows that differed both times.")
    private @Nullable String recheck;

    /** Returns one of the options that were given. */
    public Optional<String> anyGiven() {
        return anyForComparing()
                .or(() -> firstGiven(Map.of(
                        "--columns", !columns.isEmpty(), "--ignore", !ignored.isEmpty(), "--where", where != null)));
    }

    /** Refuses these options for files of records, which is what files are unless they have a key or are said to have none. */
    public void requireTable(List<String> key) {
        anyGiven().filter(option -> key.isEmpty() && !noKey).ifPresent(option -> {
            throw new CommandFailure(option + " is for tables, and needs --key or --no-key");
        });
    }

    /** Returns the part of a table to store in a set, whose records are then compared by character. */
    public RowSelection selection(String source) {
        anyForComparing().ifPresent(option -> {
            throw new CommandFailure(option + " is for diff, and for a sync to a database table");
        });
        return new RowSelection(choice(), where(source, source));
    }

    /** Returns the condition, having checked that a side can apply it. */
    @Nullable
    String where(String first, String second) {
        if (where != null && !TableUrl.isOne(first) && !TableUrl.isOne(second)) {
            throw new CommandFailure("--where is SQL, and there is no database to run it");
        }
        return where;
    }

    CompareOptions compareOptions(List<String> key, boolean hasDatabase) {
        if (noKey && (!key.isEmpty() || !tolerances.isEmpty())) {
            throw new CommandFailure(
                    "--no-key matches whole rows exactly, and so goes with neither --key nor --tolerance");
        }
        Map<String, String> names = new HashMap<>();
        renamed.forEach((first, second) -> names.put(ColumnNames.normalize(first), ColumnNames.normalize(second)));
        return new CompareOptions(key, noKey, choice(), names, byValue || hasDatabase, trim, tolerances());
    }

    Optional<Duration> recheck() {
        return Optional.ofNullable(recheck).map(text -> {
            Matcher wait = WAIT.matcher(text);
            if (!wait.matches()) {
                throw new CommandFailure("--recheck takes a wait such as 500ms, 10s or 2m");
            }
            long amount = Long.parseLong(wait.group(1));
            return switch (wait.group(2)) {
                case "ms" -> Duration.ofMillis(amount);
                case "s" -> Duration.ofSeconds(amount);
                default -> Duration.ofMinutes(amount);
            };
        });
    }

    private Optional<String> anyForComparing() {
        return firstGiven(Map.of(
                "--no-key",
                noKey,
                "--rename",
                !renamed.isEmpty(),
                "--by-value",
                byValue,
                "--tolerance",
                !tolerances.isEmpty(),
                "--trim",
                trim,
                "--recheck",
                recheck != null));
    }

    private static Optional<String> firstGiven(Map<String, Boolean> options) {
        return options.entrySet().stream()
                .filter(Map.Entry::getValue)
                .map(Map.Entry::getKey)
                .sorted()
                .findFirst();
    }

    private ColumnChoice choice() {
        return new ColumnChoice(ColumnNames.normalize(columns), ColumnNames.normalize(ignored));
    }

    private Map<String, BigDecimal> tolerances() {
        Map<String, BigDecimal> amounts = new HashMap<>();
        for (String tolerance : tolerances) {
            int equals = tolerance.lastIndexOf('=');
            BigDecimal amount = Numbers.parse(tolerance.substring(equals + 1));
            if (amount == null || amount.signum() < 0) {
                throw new CommandFailure(
                        "--tolerance takes an amount such as 0.01, or a column and an amount such as price=0.01");
            }
            amounts.put(
                    equals < 0 ? CompareOptions.EVERY_NUMBER : ColumnNames.normalize(tolerance.substring(0, equals)),
                    amount);
        }
        return amounts;
    }
}
