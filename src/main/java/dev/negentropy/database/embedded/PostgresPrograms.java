package dev.negentropy.database.embedded;

import dev.negentropy.database.DataDirectory;
import io.zonky.test.db.postgres.embedded.DefaultPostgresBinaryResolver;
import io.zonky.test.db.postgres.util.LinuxUtils;
import java.io.BufferedInputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;
import org.springframework.util.DigestUtils;
import org.springframework.util.FileSystemUtils;

/** PostgreSQL's programs, unpacked from the jar. */
final class PostgresPrograms {

    static final boolean WINDOWS = File.separatorChar == '\\';

    /** Whether this process's user id is missing from the system's list of users, as it often is in a container. */
    static final boolean USER_HAS_NO_NAME = System.getProperty("user.name").equals("?");

    /** Written last, so that a full disk or a crash leaves no folder that passes for complete. */
    private static final String COMPLETE = ".exists";

    private final Path folder;

    /** Unpacks the programs into a folder of their version under {@code parent}, unless they are there. */
    PostgresPrograms(Path parent) throws IOException {
        try (InputStream archive = archive()) {
            this.folder = parent.resolve("PG-" + DigestUtils.md5DigestAsHex(archive));
        }
        DataDirectory.restrictToOwner(Files.createDirectories(parent));
        if (!Files.exists(folder.resolve(COMPLETE))) {
            FileSystemUtils.deleteRecursively(folder);
            unpack();
            Files.createFile(folder.resolve(COMPLETE));
        }
    }

    /** Returns what runs one of the programs. */
    ProcessBuilder command(String program, String... arguments) {
        List<String> command = new ArrayList<>();
        // The library takes a user with no name for root.
        if (!USER_HAS_NO_NAME && LinuxUtils.isUnshareAvailable()) {
            // PostgreSQL refuses to run as root, and in a user namespace of its own it is not root.
            command.addAll(List.of("unshare", "-U"));
        }
        command.add(folder.resolve("bin")
                .resolve(WINDOWS ? program + ".exe" : program)
                .toString());
        command.addAll(List.of(arguments));
        return new ProcessBuilder(command);
    }

    private void unpack() throws IOException {
        try (InputStream archive = archive();
                TarArchiveInputStream tar =
                        new TarArchiveInputStream(new XZCompressorInputStream(new BufferedInputStream(archive)))) {
            for (TarArchiveEntry entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
                Path file = entry.resolveIn(folder);
                Files.createDirectories(entry.isDirectory() ? file : file.resolveSibling(""));
                if (entry.isSymbolicLink()) {
                    Files.createSymbolicLink(file, Path.of(entry.getLinkName()));
                } else if (entry.isLink()) {
                    Files.createLink(file, folder.resolve(entry.getLinkName()));
                } else if (!entry.isDirectory()) {
                    Files.copy(tar, file);
                    if (file.startsWith(folder.resolve("bin")) && !file.toFile().setExecutable(true)) {
                        throw new IOException(file + " cannot be made executable");
                    }
                }
            }
        }
    }

    private static InputStream archive() throws IOException {
        String system = WINDOWS ? "Windows" : System.getProperty("os.name").startsWith("Mac") ? "Darwin" : "Linux";
        return DefaultPostgresBinaryResolver.INSTANCE.getPgBinary(system, System.getProperty("os.arch"));
    }
}
