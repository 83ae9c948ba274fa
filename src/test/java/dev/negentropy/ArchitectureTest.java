package dev.negentropy;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Each list of layers runs from the top down. A package may use only those in the layers below its own. */
class ArchitectureTest {

    private static final List<String> LAYERS = List.of(
            "web.. cli..",
            "peers.. evolu",
            "sets.. relay.. tables..",
            "session.. records.io",
            "access..",
            "database.. nostr client..",
            "sync..",
            "records",
            "index",
            "protocol");

    private static final List<List<String>> LAYERS_WITHIN = List.of(
            List.of("web.sets web.relay web.evolu web.admin web.home", "web.socket", "web.http", "web.spool"),
            List.of("cli", "cli.tables", "cli.sides", "cli.terminal"),
            List.of(
                    "tables.repair",
                    "tables.compare",
                    "tables.jdbc tables.files tables.records",
                    "tables.spill",
                    "tables",
                    "tables.values"),
            List.of("peers", "peers.sets peers.events", "peers.transport", "peers.runs", "peers.definition"),
            List.of(
                    "relay.connection",
                    "relay.live relay.retention relay.spam",
                    "relay.store",
                    "relay.search relay.sql"),
            List.of(
                    "access.enforcement access.auth access.moderation",
                    "access.acl",
                    "access.rules access.limits",
                    "access"),
            List.of("database.embedded database.pool", "database"),
            List.of("sets sets.catalog", "sets.store"),
            List.of("session", "session.segments"),
            List.of("sync", "sync.side"),
            List.of("client", "client.http"));

    private static final int MOST_FILES_IN_A_PACKAGE = 26;

    /** Splitting this package would make its internal classes public, in the supported API. */
    private static final int MOST_FILES_IN_PROTOCOL = 30;

    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.negentropy");

    static Stream<List<String>> layerings() {
        return Stream.concat(Stream.of(LAYERS), LAYERS_WITHIN.stream());
    }

    @ParameterizedTest
    @MethodSource("layerings")
    void aPackageUsesOnlyThoseInLayersBelowItsOwn(List<String> layers) {
        List<String> notBelow = new ArrayList<>();
        for (String layer : layers) {
            notBelow.addAll(List.of(packages(layer)));
            for (String name : packages(layer)) {
                noClasses()
                        .that()
                        .resideInAPackage(name)
                        .should()
                        .dependOnClassesThat()
                        .resideInAnyPackage(notBelow.stream()
                                .filter(other -> !other.equals(name))
                                .toArray(String[]::new))
                        .check(SOURCE);
            }
        }
    }

    @Test
    void everyPackageHasALayer() {
        String all = layerings()
                .flatMap(List::stream)
                .collect(Collectors.joining(" "))
                .replaceAll("\\S+\\.\\. ?", "");

        classes()
                .that()
                .resideOutsideOfPackage("dev.negentropy")
                .should()
                .resideInAnyPackage(packages(all))
                .check(SOURCE);
    }

    @Test
    void everyPackageIsSmallAndSaysWhatItIsFor() throws IOException {
        try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
            files.filter(Files::isRegularFile)
                    .collect(Collectors.groupingBy(Path::getParent))
                    .forEach((folder, sources) -> assertThat(sources)
                            .hasSizeLessThanOrEqualTo(
                                    folder.endsWith("protocol") ? MOST_FILES_IN_PROTOCOL : MOST_FILES_IN_A_PACKAGE)
                            .contains(folder.resolve("package-info.java")));
        }
    }

    @Test
    void theLibraryNeedsNothingButTheJdk() {
        String library = "protocol index records sync.. client..";

        classes()
                .that()
                .resideInAnyPackage(packages(library))
                .should()
                .onlyDependOnClassesThat()
                // A missing annotation class is no error at run time.
                .resideInAnyPackage("java..", "dev.negentropy..", "org.jspecify.annotations")
                .check(SOURCE);
    }

    private static String[] packages(String names) {
        return Stream.of(names.split(" +"))
                .map(name -> "dev.negentropy." + name)
                .toArray(String[]::new);
    }
}
