package dev.negentropy.cli.sides;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.tables.jdbc.TableUrl;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.zip.GZIPOutputStream;

/** A file that was given as an argument. A dash stands for standard input or output. */
public record FileName(String text) {

    public interface Content {
        void writeTo(Writer out) throws IOException;
    }

    public FileName {
        if (ServiceUrl.isUrl(text) || TableUrl.isOne(text)) {
            throw new CommandFailure("There is a URL where a file belongs");
        }
    }

    public boolean isStandard() {
        return text.equals("-");
    }

    boolean exists() {
        return isStandard() || Files.exists(Path.of(text));
    }

    /** Tells whether it can be read more than once, which a pipe cannot. */
    boolean isRegular() {
        return !isStandard() && Files.isRegularFile(Path.of(text));
    }

    /** Returns the size in bytes, or 0 where it cannot be known beforehand. */
    long size() {
        return isStandard() ? 0 : Path.of(text).toFile().length();
    }

    public InputStream open(Terminal terminal) throws IOException {
        return isStandard() ? terminal.in() : Files.newInputStream(Path.of(text));
    }

    /** Returns what the extension says, before any {@code .gz}. */
    public Optional<RecordFormat> format() {
        String name = text.toLowerCase(Locale.ROOT).replaceFirst("\\.gz$", "");
        return switch (name.substring(name.lastIndexOf('.') + 1)) {
            case "csv" -> Optional.of(RecordFormat.CSV);
            case "json" -> Optional.of(RecordFormat.JSON);
            case "jsonl", "ndjson" -> Optional.of(RecordFormat.NDJSON);
            default -> Optional.empty();
        };
    }

    public RecordFormat formatToWrite() {
        return isStandard()
                ? RecordFormat.NDJSON
                : format().orElseThrow(() ->
                        new CommandFailure(text + ": To be written, it must end in .csv, .json or .jsonl"));
    }

    public void write(Terminal terminal, Content content) throws IOException {
        if (isStandard()) {
            content.writeTo(terminal.out());
            if (terminal.out().checkError()) {
                throw new CommandFailure("The output could not be written");
            }
        } else {
            replace(content);
        }
    }

    /** A failure leaves the file as it was. */
    void replace(Content content) {
        try {
            Path target = exists() ? Path.of(text).toRealPath() : Path.of(text);
            if (exists() && !Files.isRegularFile(target)) {
                throw new CommandFailure(text + ": Only an ordinary file can be written");
            }
            AtomicFile.replace(target, bytes -> encode(content, bytes));
        } catch (IOException | UncheckedIOException e) {
            throw CommandFailure.of(this, e);
        }
    }

    @Override
    public String toString() {
        return isStandard() ? "Standard input" : text;
    }

    private void encode(Content content, OutputStream bytes) throws IOException {
        boolean compressed = text.toLowerCase(Locale.ROOT).endsWith(".gz");
        try (Writer out =
                new BufferedWriter(new OutputStreamWriter(compressed ? new GZIPOutputStream(bytes) : bytes, UTF_8))) {
            content.writeTo(out);
        }
    }
}
