package dev.negentropy.bench.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The bytes of memory that Linux holds for processes, with shared pages counted once.
 *
 * @param mappedFiles the part of {@code resident} that caches files, and that the kernel can take back
 */
public record ProcessMemory(long resident, long mappedFiles) {
    private static final ProcessMemory NONE = new ProcessMemory(0, 0);

    /** A process that has ended holds none. */
    public static ProcessMemory of(long pid) {
        try {
            String rollup = Files.readString(Path.of("/proc/" + pid + "/smaps_rollup"));
            return new ProcessMemory(bytes(rollup, "Pss"), bytes(rollup, "Pss_File"));
        } catch (IOException ended) {
            return NONE;
        }
    }

    public static ProcessMemory withDescendants(Stream<Long> pids) {
        return pids.map(pid -> ProcessHandle.of(pid)
                        .orElseThrow(() -> new IllegalArgumentException("There is no process " + pid)))
                .flatMap(process -> Stream.concat(Stream.of(process), process.descendants()))
                .distinct()
                .map(process -> of(process.pid()))
                .reduce(
                        NONE,
                        (sum, next) ->
                                new ProcessMemory(sum.resident + next.resident, sum.mappedFiles + next.mappedFiles));
    }

    private static long bytes(String rollup, String field) {
        Matcher kilobytes = Pattern.compile(field + ": +(\\d+) kB").matcher(rollup);
        return kilobytes.find() ? Long.parseLong(kilobytes.group(1)) * 1024 : 0;
    }
}
