package dev.negentropy.bench.protocol;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.openjdk.jmh.util.ListStatistics;
import org.springframework.util.FileSystemUtils;

/**
 * An implementation outside the JVM, which times itself. It is run as
 *
 * <pre>program client-file server-file frame-size-limit milliseconds</pre>
 *
 * <p>Each file holds one side's items in ascending order: 8 bytes of big-endian timestamp, then 32 of id. The program
 * loads them and prints {@code bytes <n>}, the memory that the server's storage takes. Then it reconciles the two on one
 * thread, at least three times and until the milliseconds have passed. After each exchange it prints a line
 * {@code have <hex>} or {@code need <hex>} for each id found, and last {@code nanos <n>}, the time that both parties
 * took.
 */
record ExternalPeer(Path program) {

    /** The time of an exchange, and the memory of the server's storage. */
    record Result(Times times, double bytesPerItem) {}

    /** Runs the program several times, each for the duration, and pools their samples. */
    Result measure(Scenario scenario, Duration duration, int runs) throws IOException, InterruptedException {
        Sides sides = Sides.differingBy(scenario.differences);
        Path directory = Files.createTempDirectory("negentropy-bench");
        try {
            // The output goes to a file, so that reading it does not compete with what is being timed.
            Path output = directory.resolve("output");
            ProcessBuilder command = new ProcessBuilder(
                            program.toAbsolutePath().toString(),
                            write(sides.client(), directory.resolve("client")).toString(),
                            write(sides.server(), directory.resolve("server")).toString(),
                            Integer.toString(scenario.frameSizeLimit),
                            Long.toString(duration.toMillis()))
                    .redirectOutput(ProcessBuilder.Redirect.appendTo(output.toFile()))
                    .redirectError(ProcessBuilder.Redirect.INHERIT);
            for (int run = 0; run < runs; run++) {
                int status = command.start().waitFor();
                if (status != 0) {
                    throw new IOException(program + " exited with status " + status);
                }
            }
            return check(Files.readAllLines(output), sides);
        } finally {
            FileSystemUtils.deleteRecursively(directory);
        }
    }

    private Result check(List<String> output, Sides sides) throws IOException {
        Findings expected = sides.difference();
        List<Id> have = new ArrayList<>();
        List<Id> need = new ArrayList<>();
        ListStatistics nanos = new ListStatistics();
        long bytes = 0;
        for (String line : output) {
            int space = line.indexOf(' ');
            String value = line.substring(space + 1);
            switch (line.substring(0, space + 1)) {
                case "bytes " -> bytes = Long.parseLong(value);
                case "have " -> have.add(Id.fromHex(value));
                case "need " -> need.add(Id.fromHex(value));
                case "nanos " -> {
                    new Findings(have, need).requireEqualTo(expected);
                    have.clear();
                    need.clear();
                    nanos.addValue(Double.parseDouble(value));
                }
                default -> throw new IOException(program + " printed an unknown line: " + line);
            }
        }
        if (bytes == 0 || nanos.getN() == 0) {
            throw new IOException(program + " did not print both its memory and a time");
        }
        return new Result(Times.of(nanos), (double) bytes / sides.server().size());
    }

    private static Path write(List<Item> items, Path file) throws IOException {
        ByteBuffer packed = ByteBuffer.allocate(items.size() * (Long.BYTES + Id.BYTES));
        items.forEach(item -> packed.putLong(item.timestamp()).put(item.id().toBytes()));
        return Files.write(file, packed.array());
    }
}
