package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.cli.sides.FileName;
import dev.negentropy.cli.terminal.CommandFailure;
import dev.negentropy.cli.terminal.Formatting;
import dev.negentropy.cli.terminal.Terminal;
import dev.negentropy.protocol.Bound;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.MessageOutline;
import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "inspect", description = "Print a protocol message readably.")
final class InspectCommand extends Subcommand {

    /** A message's first byte is 0x60 to 0x6F, so one that starts with the digit 6 must be in hex. */
    private static final Pattern HEX = Pattern.compile("(?:0[xX])?6\\p{XDigit}*");

    @Parameters(
            arity = "0..1",
            paramLabel = "MESSAGE",
            description = "Hex, or a file that holds hex or the bytes themselves. Default: standard input.")
    private String message = "-";

    @JsonInclude(JsonInclude.Include.NON_NULL)
    private record RangeJson(
            String timestamp,
            String idPrefix,
            String mode,
            @Nullable String fingerprint,
            @Nullable List<String> ids) {

        static RangeJson of(MessageOutline.Entry range) {
            Bound upper = range.upper();
            return new RangeJson(
                    upper.timestamp() == Bound.INFINITY.timestamp()
                            ? "infinity"
                            : Long.toUnsignedString(upper.timestamp()),
                    upper.prefix().toHex().substring(0, 2 * upper.prefixLength()),
                    range.fingerprint() != null ? "fingerprint" : range.ids() != null ? "ids" : "skip",
                    range.fingerprint() == null ? null : range.fingerprint().toHex(),
                    range.ids() == null
                            ? null
                            : range.ids().stream().map(Id::toHex).toList());
        }
    }

    private record MessageJson(int version, int bytes, List<RangeJson> ranges) {}

    InspectCommand(Terminal terminal) {
        super(terminal);
    }

    @Override
    public Integer call() {
        byte[] bytes = HEX.matcher(message).matches() ? fromHex(message) : read(new FileName(message));
        List<RangeJson> ranges =
                MessageOutline.of(bytes).ranges().stream().map(RangeJson::of).toList();
        if (json) {
            terminal.printJson(new MessageJson(1, bytes.length, ranges));
        } else {
            terminal.print("Version 1, " + Formatting.count(bytes.length, "byte") + ", "
                    + Formatting.count(ranges.size(), "range"));
            ranges.forEach(this::print);
        }
        return Cli.SAME;
    }

    private void print(RangeJson range) {
        String bound = range.timestamp() + (range.idPrefix().isEmpty() ? "" : ":" + range.idPrefix());
        String content = range.ids() != null
                ? Formatting.count(range.ids().size(), "id")
                : range.fingerprint() != null ? "fingerprint " + range.fingerprint() : "skip";
        terminal.print("below %-20s %s".formatted(bound, content));
        if (range.ids() != null) {
            range.ids().forEach(id -> terminal.print("  " + id));
        }
    }

    private byte[] read(FileName name) {
        try (InputStream file = name.open(terminal)) {
            byte[] bytes = file.readAllBytes();
            String text = new String(bytes, ISO_8859_1).replaceAll("\\s", "");
            return HEX.matcher(text).matches() ? fromHex(text) : bytes;
        } catch (IOException e) {
            throw CommandFailure.of(name, e);
        }
    }

    private static byte[] fromHex(String text) {
        if (text.length() % 2 != 0) {
            throw new CommandFailure("The message has an odd number of hex digits");
        }
        return HexFormat.of().parseHex(text.replaceFirst("^0[xX]", ""));
    }
}
