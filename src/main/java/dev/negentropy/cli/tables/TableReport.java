package dev.negentropy.cli.tables;

import dev.negentropy.cli.sides.Traffic;
import dev.negentropy.cli.terminal.DriftTotals;
import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.tables.RowText;
import dev.negentropy.tables.TableRow;
import dev.negentropy.tables.compare.ColumnMapping;
import dev.negentropy.tables.compare.RowDifference;
import dev.negentropy.tables.compare.RowDifference.Kind;
import dev.negentropy.tables.compare.TableDifferences;
import dev.negentropy.tables.compare.TableSide;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

/**
 * Prints how two tables differ, a row at a time: as what would turn one of them into the other.
 *
 * @param before the table that is shown as the earlier: A in a diff, and the destination in the plan of a repair
 * @param limit the most rows to show of each kind
 */
public record TableReport(ComparedTables tables, TableSide before, long limit, Terminal terminal) {

    private record Change(Map<String, String> from, Map<String, String> to, List<String> columns) {}

    private record Repeat(Map<String, @Nullable String> key, long inA, long inB) {}

    /** Prints the columns that a side lacks, the rows of these kinds, and the keys that are repeated. */
    public void printLines(Collection<Kind> kinds) {
        printColumns(TableSide.A, tables.columnsOnlyInA());
        printColumns(TableSide.B, tables.columnsOnlyInB());
        for (Kind kind : List.of(removed(), added(), Kind.CHANGED, Kind.REPEATED)) {
            if (kinds.contains(kind) || kind == Kind.REPEATED) {
                shown(kind).map(this::line).forEach(terminal::print);
            }
        }
    }

    /** Prints one JSON object, without holding it in memory. */
    public void printJson(Traffic.Cost traffic) {
        printArray(
                "{\"added\":",
                shown(added())
                        .map(difference -> mapping().named(difference.row()).cells()));
        printArray(
                ",\"removed\":",
                shown(removed())
                        .map(difference -> mapping().named(difference.row()).cells()));
        printArray(
                ",\"changed\":",
                shown(Kind.CHANGED)
                        .map(difference -> new Change(
                                from(difference).cells(), to(difference).cells(), changed(difference))));
        printArray(",\"repeated\":", shown(Kind.REPEATED).map(this::repeat));
        Map<String, Object> rest = new LinkedHashMap<>();
        rest.put("columnsOnlyInA", tables.columnsOnlyInA());
        rest.put("columnsOnlyInB", tables.columnsOnlyInB());
        rest.put("summary", totals());
        rest.put("traffic", traffic);
        rest.forEach((name, value) ->
                terminal.append(",\"" + name + "\":" + JsonMapper.shared().writeValueAsString(value)));
        terminal.print("}");
    }

    public String summary() {
        return totals().describe(tables.areEqual(), "row");
    }

    String key(RowDifference difference) {
        return RowText.cells(mapping().named(difference.row()), mapping().keyNames());
    }

    private void printColumns(TableSide side, List<String> names) {
        if (!names.isEmpty()) {
            terminal.print("! " + (names.size() == 1 ? "column " : "columns ")
                    + names.stream().map(RowText::value).collect(Collectors.joining(", ")) + " only in " + name(side));
        }
    }

    private void printArray(String start, Stream<?> elements) {
        terminal.append(start + "[");
        AtomicBoolean first = new AtomicBoolean(true);
        elements.forEach(element -> terminal.append(
                (first.getAndSet(false) ? "" : ",") + JsonMapper.shared().writeValueAsString(element)));
        terminal.append("]");
    }

    private Stream<RowDifference> shown(Kind kind) {
        return tables.differences().eachCopyOf(kind).limit(limit);
    }

    private String line(RowDifference difference) {
        List<String> key = mapping().keyNames();
        return switch (difference.kind()) {
            case ONLY_IN_A, ONLY_IN_B ->
                (difference.kind() == added() ? "+ " : "- ")
                        + RowText.row(mapping().named(difference.row()), key);
            case CHANGED -> "~ " + RowText.change(from(difference), to(difference), key, changed(difference));
            case REPEATED ->
                "! " + key(difference) + "  " + rows(TableSide.A, difference.inA()) + ", "
                        + rows(TableSide.B, difference.inB());
        };
    }

    private String rows(TableSide side, RowDifference.Rows rows) {
        String lines = rows.secondLine() == 0
                ? ""
                : " (line " + rows.secondLine() + " repeats line "
                        + rows.first().line() + ")";
        return Formatting.count(rows.count(), "row") + " in " + name(side) + lines;
    }

    private String name(TableSide side) {
        return before == TableSide.A ? side.name() : side.of("FROM", "TO");
    }

    private Repeat repeat(RowDifference difference) {
        Map<String, @Nullable String> key = new LinkedHashMap<>();
        mapping().keyNames().forEach(name -> key.put(name, difference.row().cell(key.size())));
        return new Repeat(key, difference.inA().count(), difference.inB().count());
    }

    private DriftTotals totals() {
        TableDifferences found = tables.differences();
        return new DriftTotals(
                found.rows().inA(),
                found.rows().inB(),
                found.count(added()),
                found.count(removed()),
                found.count(Kind.CHANGED),
                found.count(Kind.REPEATED),
                found.changesByColumn());
    }

    private List<String> changed(RowDifference difference) {
        return mapping().changes(difference.inA().first(), difference.inB().first()).stream()
                .map(i -> mapping().pairs().get(i).name())
                .toList();
    }

    private TableRow from(RowDifference difference) {
        return mapping().named(before.of(difference.inA(), difference.inB()).first());
    }

    private TableRow to(RowDifference difference) {
        return mapping().named(before.of(difference.inB(), difference.inA()).first());
    }

    private Kind removed() {
        return before.of(Kind.ONLY_IN_A, Kind.ONLY_IN_B);
    }

    private Kind added() {
        return before.of(Kind.ONLY_IN_B, Kind.ONLY_IN_A);
    }

    private ColumnMapping mapping() {
        return tables.differences().mapping();
    }
}
