package dev.negentropy;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {

    /** From the top down. */
    private static final List<List<String>> ROWS = List.of(
            List.of("web", "cli"),
            List.of("peers"),
            List.of("sets", "relay"),
            List.of("session", "records.io"),
            List.of("access"),
            List.of("database", "nostr", "client"),
            List.of("client.http", "sync"),
            List.of("records"),
            List.of("index"),
            List.of("protocol"));

    private static final JavaClasses SOURCE = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.negentropy");

    @Test
    void aPackageUsesOnlyThoseInRowsBelowItsOwn() {
        List<String> notBelow = new ArrayList<>();
        for (List<String> row : ROWS) {
            notBelow.addAll(row);
            for (String name : row) {
                noClasses()
                        .that()
                        .resideInAnyPackage(packages(Stream.of(name)))
                        .should()
                        .dependOnClassesThat()
                        .resideInAnyPackage(packages(notBelow.stream().filter(other -> !other.equals(name))))
                        .check(SOURCE);
            }
        }
    }

    @Test
    void everyPackageHasARow() {
        classes()
                .that()
                .resideOutsideOfPackage("dev.negentropy")
                .should()
                .resideInAnyPackage(packages(ROWS.stream().flatMap(List::stream)))
                .check(SOURCE);
    }

    @Test
    void theLibraryNeedsNothingButTheJdk() {
        classes()
                .that()
                .resideInAnyPackage(
                        packages(Stream.of("protocol", "index", "records", "sync", "client", "client.http")))
                .should()
                .onlyDependOnClassesThat()
                // A missing annotation class is no error at run time.
                .resideInAnyPackage("java..", "dev.negentropy..", "org.jspecify.annotations")
                .check(SOURCE);
    }

    private static String[] packages(Stream<String> names) {
        return names.map(name -> "dev.negentropy." + name).toArray(String[]::new);
    }
}
