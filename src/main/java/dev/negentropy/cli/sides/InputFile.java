package dev.negentropy.cli.sides;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.records.io.Text;
import dev.negentropy.tables.files.TextFile;
import dev.negentropy.tables.spill.TempFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** The text of a file or a pipe. A pipe is first copied to a temporary file, so that it too can be read again. */
final class InputFile implements TextFile {

    private static final int SAMPLE_BYTES = 1 << 20;

    private final FileName name;
    private final Terminal terminal;
    private final @Nullable Charset charset;
    private final @Nullable TempFile copy;

    InputFile(FileName name, Terminal terminal, @Nullable Charset charset) {
        this.name = name;
        this.terminal = terminal;
        this.charset = charset;
        this.copy = name.isRegular() ? null : CommandFailure.naming(name, this::copyOfPipe);
    }

    @Override
    public <T> T read(TextReader<T> reader) {
        return FileInput.read(name, this::open, bytes -> reader.read(Text.open(bytes, charset, FileInput.ANY_SIZE)));
    }

    @Override
    public long size() {
        return copy == null ? name.size() : copy.size();
    }

    /** Estimates its size in gzip, from how well its start compresses. */
    long gzippedSize() {
        return CommandFailure.naming(name, () -> {
            ByteArrayOutputStream compressed = new ByteArrayOutputStream();
            byte[] sample;
            try (InputStream bytes = open();
                    OutputStream gzip = new GZIPOutputStream(compressed)) {
                sample = bytes.readNBytes(SAMPLE_BYTES);
                gzip.write(sample);
            }
            return Math.min(size(), size() * compressed.size() / Math.max(1, sample.length));
        });
    }

    @Override
    public void close() {
        if (copy != null) {
            copy.close();
        }
    }

    @Override
    public String toString() {
        return name.toString();
    }

    private InputStream open() throws IOException {
        return copy == null ? name.open(terminal) : copy.from(0);
    }

    private TempFile copyOfPipe() throws IOException {
        try (InputStream pipe = name.open(terminal)) {
            TempFile file = new TempFile();
            byte[] buffer = new byte[1 << 16];
            for (int count = pipe.read(buffer); count >= 0; count = pipe.read(buffer)) {
                file.append(buffer, count);
            }
            return file;
        }
    }
}
