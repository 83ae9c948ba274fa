package dev.negentropy.cli.terminal;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Help.Ansi;
import tools.jackson.databind.json.JsonMapper;

/**
 * A command's streams and environment. Results go to {@code out}, and progress and messages to {@code err}.
 *
 * @param interactive whether the output goes to a terminal
 */
public record Terminal(
        InputStream in, PrintWriter out, PrintWriter err, Map<String, String> environment, boolean interactive) {

    private static final Pattern CONTROL = Pattern.compile("\\p{Cc}");

    public static Terminal ofProcess() {
        // System.out would hide a full disk, and in an ASCII locale turn letters into question marks.
        return new Terminal(
                System.in,
                new PrintWriter(new FileOutputStream(FileDescriptor.out), false, UTF_8),
                new PrintWriter(System.err, true, UTF_8),
                System.getenv(),
                Ansi.AUTO.enabled());
    }

    public Terminal withoutProgress() {
        return new Terminal(in, out, err, environment, false);
    }

    /** Returns a terminal that keeps its lines out of the standard output, which something else is using. */
    public Terminal printingToErr() {
        return new Terminal(in, err, err, environment, interactive);
    }

    /** Returns the data directory of a service on this machine: the one given, or else the one that it would choose. */
    public Path dataDirectory(@Nullable Path given) {
        return given != null ? given : Path.of(environment.getOrDefault("NEGENTROPY_DATA_DIR", "data"));
    }

    public void print(String line) {
        out.append(escapeControls(line)).append('\n');
    }

    /** Prints part of a line. */
    public void append(String text) {
        out.append(escapeControls(text));
    }

    public void printJson(Object value) {
        print(JsonMapper.shared().writeValueAsString(value));
    }

    public void note(String line) {
        out.flush();
        err.append(interactive ? ProgressBar.CLEAR_LINE : "")
                .append(escapeControls(line))
                .append('\n')
                .flush();
    }

    /** Files and services must not be able to send control sequences to the terminal. The escapes are JSON's, so JSON stays valid. */
    private static String escapeControls(String line) {
        return CONTROL.matcher(line)
                .replaceAll(control -> Matcher.quoteReplacement(
                        "\\u%04x".formatted((int) control.group().charAt(0))));
    }
}
