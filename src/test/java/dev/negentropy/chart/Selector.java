package dev.negentropy.chart;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A metric's name and the names of its labels, as written in a PromQL query or in a scrape. */
record Selector(String metric, Set<String> labels) {

    private static final Pattern SELECTOR = Pattern.compile("(\\w+)\\{((?:[^\"}]|\"[^\"]*\")*)}");
    private static final Pattern LABEL = Pattern.compile("(\\w+)[=!~]+\"[^\"]*\"");
    private static final Pattern GROUPING = Pattern.compile("by \\(([^)]*)\\)");

    /** Prometheus adds these to whatever it scrapes. */
    private static final Set<String> TARGET_LABELS = Set.of("namespace", "job", "pod");

    /** Returns what a query needs of each metric: the labels that it matches on, and those that it groups by. */
    static List<Selector> inQuery(String query) {
        List<String> grouping = GROUPING.matcher(query)
                .results()
                .flatMap(group -> Pattern.compile(", *").splitAsStream(group.group(1)))
                .toList();
        return SELECTOR.matcher(query)
                .results()
                .map(selector -> of(selector.group(1), selector.group(2), grouping))
                .toList();
    }

    static List<Selector> inScrape(String scrape) {
        return scrape.lines()
                .filter(line -> !line.startsWith("#"))
                .map(line -> of(line.split("[{ ]", 2)[0], line, List.of()))
                .toList();
    }

    boolean finds(Selector series) {
        return series.metric.equals(metric) && series.labels.containsAll(labels);
    }

    private static Selector of(String metric, String matchers, List<String> grouping) {
        Set<String> labels = LABEL.matcher(matchers)
                .results()
                .map(label -> label.group(1))
                .collect(Collectors.toCollection(HashSet::new));
        labels.addAll(grouping);
        labels.removeAll(TARGET_LABELS);
        return new Selector(metric, labels);
    }
}
