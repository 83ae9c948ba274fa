package dev.negentropy.tables.jdbc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.negentropy.tables.TableException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the user and password that the {@code mariadb} and {@code mysql} clients take from an option file. */
final class MariaDbOptionFile {

    private static final Pattern GROUP = Pattern.compile("\\s*\\[(.*?)].*");
    private static final Pattern OPTION =
            Pattern.compile("\\s*(user|password)\\s*=\\s*(?:([\"'])(.*)\\2|([^#]*?))\\s*(?:#.*)?");
    private static final Set<String> CLIENT_GROUPS = Set.of("client", "client-mariadb");

    private MariaDbOptionFile() {}

    /** Returns nothing if there is no such file. */
    static Map<String, String> credentials(Path file) {
        Map<String, String> options = new HashMap<>();
        boolean forClients = false;
        for (String line : lines(file)) {
            Matcher group = GROUP.matcher(line);
            Matcher option = OPTION.matcher(line);
            if (group.matches()) {
                forClients = CLIENT_GROUPS.contains(group.group(1).strip().toLowerCase(Locale.ROOT));
            } else if (forClients && option.matches()) {
                options.put(
                        option.group(1),
                        requireNonNullElse(option.group(3), option.group(4)).replace("\\\\", "\\"));
            }
        }
        return options;
    }

    private static List<String> lines(Path file) {
        try {
            return Files.exists(file)
                    ? new String(Files.readAllBytes(file), UTF_8).lines().toList()
                    : List.of();
        } catch (IOException e) {
            throw new TableException(file + " cannot be read", e);
        }
    }
}
