package dev.negentropy.cli.sides;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.util.UUID;

/** Writes beside a file and then takes its place, so that a failure or a crash leaves the old file or the whole new one. */
public final class AtomicFile {

    private static final String DRAFT_PREFIX = ".negentropy-";

    public interface Bytes {
        void writeTo(OutputStream out) throws IOException;
    }

    private AtomicFile() {}

    /** Only its owner can read the new file, from its first moment. */
    public static void replaceWithSecret(Path target, Bytes content) throws IOException {
        replace(target, Files.createTempFile(target.resolveSibling(""), DRAFT_PREFIX, ""), content);
    }

    /** The new file has the permissions of the old one. */
    static void replace(Path target, Bytes content) throws IOException {
        Path draft = Files.createFile(target.resolveSibling(DRAFT_PREFIX + UUID.randomUUID()));
        replace(target, draft, out -> {
            PosixFileAttributeView access = Files.getFileAttributeView(draft, PosixFileAttributeView.class);
            if (access != null && Files.exists(target)) {
                access.setPermissions(Files.getPosixFilePermissions(target));
            }
            content.writeTo(out);
        });
    }

    private static void replace(Path target, Path draft, Bytes content) throws IOException {
        draft.toFile().deleteOnExit();
        try {
            // The content may close its stream, so a channel of its own forces the file to disk.
            try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE);
                    OutputStream out = Files.newOutputStream(draft)) {
                content.writeTo(out);
                channel.force(true);
            }
            Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
