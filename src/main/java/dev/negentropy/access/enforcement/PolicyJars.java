package dev.negentropy.access.enforcement;

import dev.negentropy.database.StartupFailure;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.annotation.AnnotatedBeanDefinitionReader;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.type.AnnotationMetadata;
import org.springframework.core.type.classreading.MetadataReaderFactory;
import org.springframework.core.type.classreading.SimpleMetadataReaderFactory;
import org.springframework.stereotype.Component;

/**
 * Loads an operator's policies: the {@code @Component} and {@code @Configuration} classes of the jars in a folder. Any
 * failure stops the start, since the service would otherwise run without a rule that its operator relies on.
 *
 * <p>Registered in {@code META-INF/spring.factories}.
 */
final class PolicyJars implements ApplicationContextInitializer<GenericApplicationContext> {

    private static final Logger log = LoggerFactory.getLogger(PolicyJars.class);

    private static final String SETTING = "negentropy.policy-dir";
    private static final Path DEFAULT_FOLDER = Path.of("policies");

    private final MetadataReaderFactory classFiles = new SimpleMetadataReaderFactory();

    @Override
    public void initialize(GenericApplicationContext context) {
        String configured = context.getEnvironment().getProperty(SETTING, "");
        Path folder = configured.isEmpty() ? DEFAULT_FOLDER : Path.of(configured);
        // A management port has a context of its own, whose parent has the policies.
        if (context.getParent() != null || (configured.isEmpty() && !Files.isDirectory(folder))) {
            return;
        }
        try {
            load(jarsIn(folder), context);
        } catch (IOException | ClassNotFoundException | LinkageError | IllegalArgumentException e) {
            throw new StartupFailure(
                    "The policies in " + folder.toAbsolutePath() + " cannot be loaded: " + e,
                    "Check " + SETTING
                            + ". Its jars must be built for this Java version, with the libraries that they need beside them.");
        }
    }

    private void load(List<Path> jars, GenericApplicationContext context) throws IOException, ClassNotFoundException {
        if (jars.isEmpty()) {
            return;
        }
        List<URL> urls = new ArrayList<>();
        List<String> components = new ArrayList<>();
        for (Path jar : jars) {
            urls.add(jar.toUri().toURL());
            components.addAll(componentsOf(jar));
        }
        if (components.isEmpty()) {
            throw new IllegalArgumentException("No jar has a @Component or @Configuration class");
        }
        ClassLoader loader = new URLClassLoader("policies", urls.toArray(URL[]::new), context.getClassLoader());
        context.setClassLoader(loader);
        AnnotatedBeanDefinitionReader beans = new AnnotatedBeanDefinitionReader(context, context.getEnvironment());
        for (String name : components) {
            // By full name, so that it cannot clash with a class of the service.
            beans.registerBean(Class.forName(name, false, loader), name);
        }
        log.info("Loaded the policies {} from {}", components, jars);
    }

    private static List<Path> jarsIn(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.toString().endsWith(".jar"))
                    .sorted()
                    .toList();
        }
    }

    /** Reads class files without loading them, since a library may have classes whose dependencies are absent. */
    private List<String> componentsOf(Path path) throws IOException {
        List<String> names = new ArrayList<>();
        try (JarFile jar = new JarFile(path.toFile())) {
            for (JarEntry entry : Collections.list(jar.entries())) {
                if (entry.getName().endsWith(".class") && !entry.getName().startsWith("META-INF/")) {
                    AnnotationMetadata type = classFiles
                            .getMetadataReader(new ByteArrayResource(
                                    jar.getInputStream(entry).readAllBytes()))
                            .getAnnotationMetadata();
                    if (type.isAnnotated(Component.class.getName()) && type.isConcrete() && type.isIndependent()) {
                        names.add(type.getClassName());
                    }
                }
            }
        } catch (IOException e) {
            throw new IOException(path.getFileName() + ": " + e.getMessage(), e);
        }
        return names;
    }
}
