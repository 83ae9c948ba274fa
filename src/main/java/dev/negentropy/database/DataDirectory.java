package dev.negentropy.database;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/** The folder that holds the embedded database and generated secrets. It is made when first needed. */
@Component
public class DataDirectory {

    private static final int SECRET_BYTES = 32;

    private final Path root;

    public DataDirectory(@Value("${negentropy.data-dir}") String root) {
        this.root = Path.of(root).toAbsolutePath().normalize();
    }

    /** Returns the path of an entry, which need not exist. */
    public Path resolve(String name) {
        if (!Files.isDirectory(root)) {
            try {
                restrictToOwner(Files.createDirectories(root));
            } catch (IOException e) {
                throw unusable(e);
            }
        }
        return root.resolve(name);
    }

    /** Returns the secret in a file, first generating one that only this user can read if there is none. */
    public String secret(String name) {
        Path file = resolve(name);
        try {
            if (!Files.exists(file)) {
                generate(file);
            }
            String secret = Files.readString(file).strip();
            if (secret.isEmpty()) {
                throw new StartupFailure(
                        file + " is empty.", "Put the secret back, or delete the file to get a new one.");
            }
            return secret;
        } catch (IOException e) {
            throw unusable(e);
        }
    }

    public static void restrictToOwner(Path directory) throws IOException {
        if (directory.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwx------"));
        }
    }

    /** A crash leaves the whole secret or no file. Temporary files have mode 0600 from the start. */
    private void generate(Path file) throws IOException {
        Path temporary = Files.createTempFile(root, "secret", ".tmp");
        Files.writeString(temporary, Secrets.randomHex(SECRET_BYTES) + "\n", StandardOpenOption.SYNC);
        Files.move(temporary, file, StandardCopyOption.ATOMIC_MOVE);
    }

    private StartupFailure unusable(IOException cause) {
        return new StartupFailure(
                "The data directory " + root + " cannot be used: " + cause,
                "Set negentropy.data-dir to a folder that this user can write.");
    }
}
