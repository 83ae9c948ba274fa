package dev.negentropy.cli;

import dev.negentropy.cli.terminal.Terminal;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What all commands share. Calling one returns its exit status. */
@Command(sortOptions = false, abbreviateSynopsis = true, usageHelpWidth = 100)
abstract class Subcommand implements Callable<Integer> {

    static final String SIDE =
            "A file, - for standard input, a set's URL, or a table: postgresql://user@host/shop#orders, mariadb://..., mysql://... or sqlite:shop.db#orders.";

    final Terminal terminal;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    Subcommand(Terminal terminal) {
        this.terminal = terminal;
    }
}
