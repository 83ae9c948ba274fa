package dev.negentropy.cli;

import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Terminal;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Chooses and runs a command. Whatever goes wrong becomes one line, and the exit status 2. */
@Command(
        name = "negentropy",
        description = "Finds and repairs the differences between copies of a large set.",
        footer = "%nWith no command it runs the service, with settings like --server.port=9000.",
        versionProvider = Cli.Version.class,
        mixinStandardHelpOptions = true)
public final class Cli {

    static final int SAME = 0;
    static final int DIFFERENT = 1;
    static final int TROUBLE = 2;

    private static final Set<String> OWN_OPTIONS = Set.of("-h", "--help", "-V", "--version");

    /** In the order of the help. A command's class is loaded only when it is needed. */
    private static final List<String> COMMANDS =
            List.of("diff", "sync", "import", "export", "inspect", "peers", "backup");

    private Cli() {}

    /** Tells a command from the service's settings. A mistyped command is one too, and must not start a service. */
    public static boolean isCommand(String... args) {
        return args.length > 0
                && (!args[0].startsWith("-")
                        || Stream.of(args).anyMatch(word -> COMMANDS.contains(word) || OWN_OPTIONS.contains(word)));
    }

    /** Returns the exit status. */
    public static int run(String... args) {
        // Otherwise picocli opens every library in the jar, in search of Groovy.
        System.setProperty("picocli.disable.closures", "true");
        return run(Terminal.ofProcess(), args);
    }

    static int run(Terminal terminal, String... args) {
        CommandLine commands = new CommandLine(new Cli());
        for (String name : args.length > 0 && COMMANDS.contains(args[0]) ? List.of(args[0]) : COMMANDS) {
            commands.addSubcommand(command(name, terminal));
        }
        commands.addSubcommand(new CommandLine.HelpCommand())
                .setOut(terminal.out())
                .setErr(terminal.err())
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setParameterExceptionHandler((misuse, given) -> fail(terminal, explain(misuse)))
                .setExecutionExceptionHandler(
                        (error, command, parsed) -> fail(terminal, CommandFailure.explain(error)));
        try {
            int status = commands.execute(args);
            return terminal.out().checkError() && status != TROUBLE
                    ? fail(terminal, "The output could not be written")
                    : status;
        } catch (OutOfMemoryError e) {
            // Left to the JVM, this would exit with 1, which means that the sides differ.
            return fail(terminal, "Out of memory. Give Java more, as in java -Xmx8g -jar ...");
        }
    }

    private static Callable<Integer> command(String name, Terminal terminal) {
        return switch (name) {
            case "diff" -> new DiffCommand(terminal);
            case "sync" -> new SyncCommand(terminal);
            case "import" -> new ImportCommand(terminal);
            case "export" -> new ExportCommand(terminal);
            case "inspect" -> new InspectCommand(terminal);
            case "peers" -> new PeersCommand(terminal);
            case "backup" -> new BackupCommand(terminal);
            default -> throw new IllegalArgumentException(name);
        };
    }

    /** Repeats no value that has no place, since it may be a token after a mistyped option. */
    private static String explain(ParameterException misuse) {
        String cause = String.valueOf(misuse.getMessage()).replaceFirst(" but found '.*", "");
        if (misuse instanceof UnmatchedArgumentException unmatched) {
            List<String> options = unmatched.getUnmatched().stream()
                    .filter(argument -> argument.matches("--[a-z][a-z.-]*(=.*)?"))
                    .map(option -> option.split("=", 2)[0])
                    .toList();
            boolean atTop = misuse.getCommandLine().getParent() == null;
            cause = atTop
                    ? "The first argument must be a command"
                    : options.isEmpty() ? "There are too many arguments" : "There is no option " + options.get(0);
        }
        return cause + ". See " + misuse.getCommandLine().getCommandSpec().qualifiedName() + " --help";
    }

    private static int fail(Terminal terminal, String cause) {
        terminal.note("negentropy: " + cause);
        return TROUBLE;
    }

    static final class Version implements IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"negentropy " + Cli.class.getPackage().getImplementationVersion()};
        }
    }
}
