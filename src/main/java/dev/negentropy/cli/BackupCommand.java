package dev.negentropy.cli;

import dev.negentropy.cli.sides.AtomicFile;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.database.embedded.OnlineBackup;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "backup",
        description = {
            "Back up the embedded database while its service runs.",
            "To restore, unpack the archive with tar into an empty data directory. It holds secrets."
        })
final class BackupCommand extends Subcommand {

    @Parameters(paramLabel = "FILE", description = "The .tar.gz to write, or - for standard output.")
    private String file = "";

    @Option(
            names = {"--data-dir", "--negentropy.data-dir"},
            paramLabel = "FOLDER",
            description = "The service's data directory. Default: NEGENTROPY_DATA_DIR, or else ./data.")
    private @Nullable Path dataDirectory;

    BackupCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public Integer call() throws IOException {
        Path source = terminal.dataDirectory(dataDirectory);
        OnlineBackup backup = CommandFailure.naming(source, () -> new OnlineBackup(source));
        if (file.equals("-")) {
            if (terminal.interactive()) {
                throw new CommandFailure("An archive is not for a terminal. Redirect the output, or name a file");
            }
            backup.writeTo(new FileOutputStream(FileDescriptor.out));
            return Cli.SAME;
        }
        Path target = Path.of(file).toAbsolutePath();
        if (Files.exists(target) && !Files.isRegularFile(target)) {
            throw new CommandFailure(file + " is not a regular file. Give - to write to standard output");
        }
        long bytes = CommandFailure.naming(file, () -> {
            AtomicFile.replaceWithSecret(target, backup::writeTo);
            return Files.size(target);
        });
        if (json) {
            terminal.printJson(Map.of("bytes", bytes));
        } else {
            terminal.note("Backed up %s to %s (%,d bytes)".formatted(source, file, bytes));
        }
        return Cli.SAME;
    }
}
