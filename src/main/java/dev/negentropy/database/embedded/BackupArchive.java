package dev.negentropy.database.embedded;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.Deflater;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.compress.compressors.gzip.GzipCompressorOutputStream;
import org.apache.commons.compress.compressors.gzip.GzipParameters;

/** A gzipped tar archive of files that may change while they are read. Only their owner can read them once unpacked. */
final class BackupArchive {

    private static final int FILE_MODE = 0100600;
    private static final int FOLDER_MODE = 040700;

    private final Path root;
    private final TarArchiveOutputStream tar;
    private final byte[] buffer = new byte[64 << 10];

    /** Entries are named by their paths under {@code root}. */
    BackupArchive(Path root, OutputStream out) throws IOException {
        GzipParameters gzip = new GzipParameters();
        // Much of a database is hashes, on which more effort gains little.
        gzip.setCompressionLevel(Deflater.BEST_SPEED);
        gzip.setBufferSize(buffer.length);
        this.root = root;
        this.tar = new TarArchiveOutputStream(new GzipCompressorOutputStream(out, gzip));
    }

    void addFolder(Path folder) throws IOException {
        begin(nameOf(folder) + "/", FOLDER_MODE, 0);
        tar.closeArchiveEntry();
    }

    void add(Path file, byte[] content) throws IOException {
        begin(nameOf(file), FILE_MODE, content.length);
        tar.write(content);
        tar.closeArchiveEntry();
    }

    /** Adds a file at the size that it has now. If it shrinks meanwhile, zeros stand for the rest. */
    void addFile(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file)) {
            InputStream content = Channels.newInputStream(channel);
            long size = channel.size();
            begin(nameOf(file), FILE_MODE, size);
            for (long left = size; left > 0; left -= buffer.length) {
                int length = (int) Math.min(left, buffer.length);
                Arrays.fill(buffer, content.readNBytes(buffer, 0, length), length, (byte) 0);
                tar.write(buffer, 0, length);
            }
            tar.closeArchiveEntry();
        }
    }

    void addFileIfPresent(Path file) throws IOException {
        try {
            addFile(file);
        } catch (NoSuchFileException absent) {
            // Nothing of it has been written.
        }
    }

    /** Ends the archive and closes its stream. After a failure it is not called, so that tar reports the damage. */
    void finish() throws IOException {
        tar.close();
    }

    private void begin(String name, int mode, long size) throws IOException {
        TarArchiveEntry entry = new TarArchiveEntry(name);
        entry.setMode(mode);
        entry.setSize(size);
        tar.putArchiveEntry(entry);
    }

    private String nameOf(Path file) {
        return root.relativize(file).toString();
    }
}
