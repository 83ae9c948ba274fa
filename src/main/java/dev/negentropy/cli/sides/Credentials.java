package dev.negentropy.cli.sides;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Finds the token for a service, and never gives one service's token to another. */
public final class Credentials {

    private final Terminal terminal;

    @Option(
            names = "--token",
            paramLabel = "TOKEN",
            description = "Default: NEGENTROPY_TOKEN, or for a service on this machine, the data directory's.")
    private @Nullable String token;

    @Option(
            names = "--data-dir",
            paramLabel = "DIR",
            description = "Where a service on this machine keeps its token. Default: NEGENTROPY_DATA_DIR, or ./data.")
    private @Nullable Path dataDirectory;

    public Credentials(Terminal terminal) {
        this.terminal = terminal;
    }

    public String tokenFor(ServiceUrl address) {
        return choose(address, token, "--token", "NEGENTROPY_TOKEN");
    }

    /** For a command's second service, which must not be shown the first one's token. */
    String secondTokenFor(ServiceUrl address, @Nullable String given) {
        return choose(address, given, "--second-token", "NEGENTROPY_SECOND_TOKEN");
    }

    private String choose(ServiceUrl address, @Nullable String given, String option, String variable) {
        String chosen = requireNonNullElse(given, terminal.environment().getOrDefault(variable, ""));
        String advice = address.service() + " needs a token. Pass " + option + " or set " + variable;
        if (chosen.isBlank()) {
            if (!address.isLoopback()) {
                throw new CommandFailure(advice);
            }
            chosen = readLocal(advice);
        }
        // The HTTP client would refuse it too, but would quote it.
        if (!chosen.strip().matches("\\p{Print}+")) {
            throw new CommandFailure("A token must be printable ASCII, on one line");
        }
        return chosen.strip();
    }

    private String readLocal(String advice) {
        Path file = terminal.dataDirectory(dataDirectory).resolve("admin-token");
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new CommandFailure(advice + ", since " + file + " cannot be read");
        }
    }
}
