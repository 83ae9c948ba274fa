package dev.negentropy.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.index.VectorStorage;
import java.io.BufferedReader;
import java.io.BufferedWriter;
import java.io.InputStreamReader;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.HexFormat;

/** Speaks the line protocol of the reference implementation's conformance suite, on standard input and output. */
public final class ConformanceHarness {

    private static final HexFormat HEX = HexFormat.of();

    private final VectorStorage storage = new VectorStorage();
    private final Negentropy negentropy;
    private final PrintWriter output;
    private boolean initiator;

    private ConformanceHarness(int frameSizeLimit, PrintWriter output) {
        this.negentropy = new Negentropy(storage, frameSizeLimit);
        this.output = output;
    }

    public static void main(String[] args) {
        String limit = System.getenv().getOrDefault("FRAMESIZELIMIT", "");
        PrintWriter output = new PrintWriter(new BufferedWriter(new OutputStreamWriter(System.out, UTF_8)));
        ConformanceHarness harness = new ConformanceHarness(limit.isEmpty() ? 0 : Integer.parseInt(limit), output);
        new BufferedReader(new InputStreamReader(System.in, UTF_8))
                .lines()
                .filter(line -> !line.isEmpty())
                .forEach(line -> harness.execute(line.split(",", -1)));
    }

    private void execute(String[] fields) {
        switch (fields[0]) {
            case "item" -> storage.insert(new Item(Long.parseUnsignedLong(fields[1]), Id.fromHex(fields[2])));
            case "seal" -> storage.seal();
            case "initiate" -> {
                initiator = true;
                send(negentropy.initiate());
            }
            case "msg" -> receive(HEX.parseHex(fields[1]));
            default -> throw new IllegalArgumentException("Unknown command: " + fields[0]);
        }
        output.flush();
    }

    private void receive(byte[] message) {
        if (!initiator) {
            send(negentropy.respond(message));
            return;
        }
        Round round = negentropy.reconcile(message);
        round.have().forEach(id -> output.println("have," + id));
        round.need().forEach(id -> output.println("need," + id));
        round.next().ifPresentOrElse(this::send, () -> output.println("done"));
    }

    private void send(byte[] message) {
        output.println("msg," + HEX.formatHex(message));
    }
}
