package dev.negentropy.compatibility;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Describes the supported Java API, with every type of ours that its signatures name.
 *
 * <p>japicmp and Revapi need the old jar, and SigTest 2.6 cannot read JSpecify's type annotations.
 */
final class JavaApi {

    private static final String[] PACKAGES = {"dev.negentropy.protocol", "dev.negentropy.index"};

    /** No signature names the exceptions. The packages of these types hold others that are not supported. */
    private static final List<String> CLIENT_TYPES = List.of(
            "dev.negentropy.client.RemoteSet",
            "dev.negentropy.client.RefusedException",
            "dev.negentropy.sync.SyncException");

    private static final List<String> POLICY_TYPES = List.of(
            "AdmissionPolicy",
            "AuthenticationPolicy",
            "WritePolicy",
            "QueryPolicy",
            "SubscriptionPolicy",
            "NegentropyPolicy",
            "ResponsePolicy",
            "BroadcastPolicy",
            "Refusal");
    private static final Pattern OUR_TYPE = Pattern.compile("dev\\.negentropy\\.[\\w.$]*\\w");

    private final Contract contract = new Contract();
    private final Set<Class<?>> described = new HashSet<>();
    private final ClassLoader loader;

    private JavaApi(ClassLoader loader) {
        this.loader = loader;
    }

    /** Describes what is supported among the classes in a folder, which the loader must find. */
    static Contract supported(Path classes, ClassLoader loader) {
        Stream<String> library = new ClassFileImporter()
                        .importPaths(Stream.of(PACKAGES)
                                .map(name -> classes.resolve(name.replace('.', '/')))
                                .toList())
                        .stream()
                        .map(type -> type.getName());
        Stream<String> policies = POLICY_TYPES.stream().map(name -> "dev.negentropy.access." + name);
        return of(Stream.of(library, CLIENT_TYPES.stream(), policies).flatMap(Function.identity()), loader);
    }

    static Contract of(Stream<String> names, ClassLoader loader) {
        JavaApi api = new JavaApi(loader);
        names.forEach(api::describe);
        return api.contract;
    }

    private void describe(String name) {
        try {
            Class<?> type = Class.forName(name, false, loader);
            if (isAccessible(type) && described.add(type)) {
                describeType(type);
                describeMembers(type);
                Stream.of(type.getDeclaredClasses()).map(Class::getName).forEach(this::describe);
            }
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("Cannot describe " + name, e);
        }
    }

    private void describeType(Class<?> type) {
        String kind = type.isInterface() ? "interface" : type.isRecord() ? "record" : type.isEnum() ? "enum" : "class";
        offer(type, access(type.getModifiers()) + kind + variables(type.getTypeParameters()));
        supertypes(type).forEach(parent -> offer(type, "is a " + parent.getTypeName()));
        if (isExtensible(type)) {
            offer(type, "is extensible");
        }
        if (!Modifier.isAbstract(type.getModifiers()) && type.getConstructors().length > 0) {
            offer(type, "is instantiable");
        }
    }

    private void describeMembers(Class<?> type) throws IllegalAccessException {
        for (Constructor<?> constructor : type.getDeclaredConstructors()) {
            if (isAccessible(constructor.getModifiers())) {
                offer(type, signature("new", constructor));
            }
        }
        Stream.concat(Stream.of(type.getMethods()), Stream.of(type.getDeclaredMethods()))
                .filter(method -> isAccessible(method.getModifiers()) && !method.isSynthetic())
                .filter(method ->
                        OUR_TYPE.matcher(method.getDeclaringClass().getName()).matches()
                                || (isExtensible(type) && Modifier.isAbstract(method.getModifiers())))
                .filter(method -> !overridesObject(method))
                .forEach(method -> describeMethod(type, method));
        for (Field field : type.getDeclaredFields()) {
            if (isAccessible(field.getModifiers())) {
                offer(
                        type,
                        access(field.getModifiers()) + field.getName() + ": "
                                + field.getGenericType().getTypeName() + constantValue(field));
            }
        }
    }

    private void describeMethod(Class<?> type, Method method) {
        String signature = signature(method.getName(), method) + ": "
                + method.getGenericReturnType().getTypeName();
        offer(type, signature);
        if (isExtensible(type)
                && (Modifier.isAbstract(method.getModifiers()) || Modifier.isFinal(method.getModifiers()))) {
            String modifier = Modifier.isFinal(method.getModifiers()) ? "no override of " : "";
            contract.demand(shorten(type.getName() + " is extensible"), modifier + shorten(signature));
        }
    }

    private void offer(Class<?> type, String fact) {
        contract.offer(shorten(type.getName() + " " + fact));
        OUR_TYPE.matcher(fact).results().map(MatchResult::group).forEach(this::describe);
    }

    private static String signature(String name, Executable member) {
        String thrown =
                member.getExceptionTypes().length == 0 ? "" : " throws " + names(member.getGenericExceptionTypes());
        return access(member.getModifiers()) + name + variables(member.getTypeParameters()) + "("
                + names(member.getGenericParameterTypes()) + (member.isVarArgs() ? " as varargs" : "") + ")" + thrown;
    }

    /** Callers' classes hold copies of these values. */
    private static String constantValue(Field field) throws IllegalAccessException {
        boolean constant = Modifier.isStatic(field.getModifiers())
                && Modifier.isFinal(field.getModifiers())
                && (field.getType().isPrimitive() || field.getType() == String.class);
        return constant && field.trySetAccessible() ? " = " + field.get(null) : "";
    }

    /** Leaves out those that a JDK type adds, which depend on the JDK's version. */
    private static Stream<Type> supertypes(Class<?> type) {
        Stream<Class<?>> parents =
                Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()));
        Stream<Type> direct = Stream.concat(
                        Stream.ofNullable(type.getGenericSuperclass()), Stream.of(type.getGenericInterfaces()))
                .filter(parent ->
                        parent != Object.class && !(parent instanceof Class<?> plain && !isAccessible(plain)));
        return Stream.concat(
                direct,
                parents.filter(parent -> OUR_TYPE.matcher(parent.getName()).matches())
                        .flatMap(JavaApi::supertypes));
    }

    private static boolean overridesObject(Method method) {
        return Stream.of(Object.class.getMethods())
                .anyMatch(base -> base.getName().equals(method.getName())
                        && Arrays.equals(base.getParameterTypes(), method.getParameterTypes()));
    }

    private static boolean isExtensible(Class<?> type) {
        return !Modifier.isFinal(type.getModifiers())
                && !type.isSealed()
                && (type.isInterface()
                        || Stream.of(type.getDeclaredConstructors())
                                .anyMatch(constructor -> isAccessible(constructor.getModifiers())));
    }

    private static boolean isAccessible(Class<?> type) {
        return isAccessible(type.getModifiers())
                && (type.getEnclosingClass() == null || isAccessible(type.getEnclosingClass()));
    }

    private static boolean isAccessible(int modifiers) {
        return Modifier.isPublic(modifiers) || Modifier.isProtected(modifiers);
    }

    private static String access(int modifiers) {
        return (Modifier.isProtected(modifiers) ? "protected " : "") + (Modifier.isStatic(modifiers) ? "static " : "");
    }

    private static String variables(TypeVariable<?>[] variables) {
        return Stream.of(variables)
                .map(variable -> "<" + variable + " extends " + names(variable.getBounds()) + ">")
                .collect(Collectors.joining());
    }

    private static String names(Type[] types) {
        return Stream.of(types).map(Type::getTypeName).collect(Collectors.joining(", "));
    }

    private static String shorten(String text) {
        return text.replaceAll("\\b(dev\\.negentropy|java\\.lang|java\\.util)\\.", "");
    }
}
