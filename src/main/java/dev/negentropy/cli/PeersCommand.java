package dev.negentropy.cli;

import static java.util.stream.Collectors.joining;

import dev.negentropy.cli.sides.Credentials;
import dev.negentropy.cli.sides.ServiceClient;
import dev.negentropy.cli.sides.ServiceUrl;
import dev.negentropy.cli.sides.Traffic;
import dev.negentropy.cli.terminal.Terminal;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;
import tools.jackson.databind.JsonNode;

@Command(
        name = "peers",
        description = {"Show how a service's peers are doing.", "Exits with 1 if any is failing."})
final class PeersCommand extends Subcommand {

    private static final String ROUTE = "/v1/admin/peers";
    private static final List<String> HEADINGS = List.of("PEER", "HEALTH", "DIRECTION", "LAST SUCCESS", "URL", "NOTE");

    @Parameters(arity = "0..1", paramLabel = "URL", description = "The service. Default: ${DEFAULT-VALUE}.")
    private String url = "http://localhost:8080";

    @Mixin
    private final Credentials credentials;

    PeersCommand(Terminal terminal) {
        super(terminal);
        this.credentials = new Credentials(terminal);
    }

    @Override
    public Integer call() {
        ServiceUrl address = ServiceUrl.parse(url);
        JsonNode answer = new ServiceClient(address, credentials.tokenFor(address), new Traffic()).get(ROUTE);
        List<JsonNode> peers = answer.required("peers").valueStream().toList();
        if (json) {
            terminal.printJson(answer);
        } else if (peers.isEmpty()) {
            terminal.note("No peers");
        } else {
            print(Stream.concat(Stream.of(HEADINGS), peers.stream().map(PeersCommand::row))
                    .toList());
        }
        return peers.stream().map(PeersCommand::health).anyMatch("failing"::equals) ? Cli.DIFFERENT : Cli.SAME;
    }

    private static String health(JsonNode peer) {
        return peer.requiredAt("/status/health").asString();
    }

    private static List<String> row(JsonNode peer) {
        JsonNode status = peer.required("status");
        String activity = status.path("running").asBoolean(false)
                ? "running"
                : status.path("following").asBoolean(false) ? "following" : "";
        return List.of(
                peer.required("id").asString(),
                health(peer),
                peer.required("direction").asString(),
                status.path("lastSuccess").asString("never").replaceFirst("\\.\\d+Z", "Z"),
                peer.required("url").asString(),
                status.path("reason").asString(activity));
    }

    private void print(List<List<String>> rows) {
        String layout = IntStream.range(0, HEADINGS.size())
                .map(column -> rows.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElseThrow())
                .mapToObj(width -> "%-" + width + "s")
                .collect(joining("  "));
        rows.forEach(row -> terminal.print(layout.formatted(row.toArray()).stripTrailing()));
    }
}
