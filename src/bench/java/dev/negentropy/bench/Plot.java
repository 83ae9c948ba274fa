package dev.negentropy.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.web.util.HtmlUtils;
import picocli.CommandLine.Command;

/** Draws the plot of the performance page from that page's tables, so that the two cannot disagree. */
@Command(name = "plot", description = "Draw docs/performance.svg from the tables in docs/performance.md.")
final class Plot implements Callable<Integer> {
    private static final Path PAGE = Path.of("docs", "performance.md");

    /** A row whose last cells are our speed and its target. */
    private static final Pattern ROW = Pattern.compile("\\| (.+?) \\|.*\\| \\**([\\d.]+)×\\** \\| ([\\d.]+)× \\|");

    private static final int WIDTH = 960;
    private static final int LINE = 20;
    private static final int LABELS_END = 390;
    private static final int EVEN = 510;
    private static final int TENFOLD = 130;

    private final StringBuilder marks = new StringBuilder();
    private int y = LINE;

    @Override
    public Integer call() throws IOException {
        String heading = "";
        for (String line : Files.readAllLines(PAGE)) {
            Matcher row = ROW.matcher(line);
            if (line.startsWith("## ")) {
                heading = line.substring("## ".length());
            } else if (row.matches()) {
                if (!heading.isEmpty()) {
                    y += LINE * 3 / 2;
                    text(LABELS_END, y, "text-anchor='end' font-weight='bold'", heading);
                    heading = "";
                }
                bar(row.group(1).replace("`", ""), row.group(2), Double.parseDouble(row.group(3)));
            }
        }
        Files.writeString(PAGE.resolveSibling("performance.svg"), """
                <svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 %d %d' font-family='sans-serif' font-size='12'>
                <rect width='100%%' height='100%%' fill='white'/>
                %s%s</svg>
                """.formatted(WIDTH, y + LINE, grid(), marks));
        return 0;
    }

    private void bar(String label, String figure, double target) {
        double speed = Double.parseDouble(figure);
        boolean met = speed >= target;
        y += LINE;
        text(LABELS_END, y, "text-anchor='end'", label);
        marks.append("<rect x='%d' y='%d' width='%d' height='12' fill='%s'/>\n"
                .formatted(Math.min(EVEN, x(speed)), y - 10, Math.abs(x(speed) - EVEN), met ? "#3b7dc4" : "#d9702b"));
        marks.append("<path d='M%d %dv16' stroke='black' stroke-width='2'/>\n".formatted(x(target), y - 12));
        text(Math.max(EVEN, Math.max(x(speed), x(target))) + 6, y, "", figure + (met ? "×" : "×, missed"));
    }

    private String grid() {
        return Stream.of("0.2", "1", "10", "100")
                .map(speed ->
                        "<path d='M%1$d %2$dV%3$d' stroke='#ccc'/><text x='%1$d' y='%4$d' text-anchor='middle'>%5$s×</text>\n"
                                .formatted(x(Double.parseDouble(speed)), LINE * 2, y + LINE / 2, LINE * 3 / 2, speed))
                .collect(Collectors.joining());
    }

    private void text(int x, int baseline, String attributes, String text) {
        marks.append("<text x='%d' y='%d' %s>%s</text>\n"
                .formatted(x, baseline, attributes, HtmlUtils.htmlEscape(text, "UTF-8")));
    }

    private static int x(double speed) {
        return EVEN + (int) Math.round(Math.log10(speed) * TENFOLD);
    }
}
