package dev.negentropy.bench.protocol;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Item;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/** Two of negentropy-kmp's prefix sum vectors. Reflection costs a few calls a message, and none for a range or an id. */
final class KmpParties implements Parties {

    private static final String PACKAGE = "com.vitorpamplona.negentropy.";

    private final Constructor<?> newParty;
    private final Method initiate;
    private final Method reconcile;
    private final Method message;
    private final Method haveIds;
    private final Method needIds;
    private final Method idBytes;
    private final Object clientStorage;
    private final Object serverStorage;

    KmpParties(Path jar, Sides sides) throws IOException, ReflectiveOperationException {
        // Left open, since the peer loads classes for as long as it runs.
        ClassLoader loader = new URLClassLoader(new URL[] {jar.toUri().toURL()}, ClassLoader.getPlatformClassLoader());
        Class<?> party = loader.loadClass(PACKAGE + "Negentropy");
        Class<?> result = loader.loadClass(PACKAGE + "ReconciliationResult");
        Class<?> id = loader.loadClass(PACKAGE + "storage.Id");
        Class<?> vector = loader.loadClass(PACKAGE + "storage.PrefixSumStorageVector");
        newParty = party.getConstructor(loader.loadClass(PACKAGE + "storage.IStorage"), long.class);
        initiate = party.getMethod("initiate");
        reconcile = party.getMethod("reconcile", byte[].class);
        message = result.getMethod("getMsg");
        haveIds = result.getMethod("getSendIds");
        needIds = result.getMethod("getNeedIds");
        idBytes = id.getMethod("getBytes");
        clientStorage = fill(vector, id, sides.client());
        serverStorage = fill(vector, id, sides.server());
    }

    @Override
    public Supplier<Findings> reconcile(int frameSizeLimit) {
        List<Object> have = new ArrayList<>();
        List<Object> need = new ArrayList<>();
        try {
            Object client = newParty.newInstance(clientStorage, frameSizeLimit);
            Object server = newParty.newInstance(serverStorage, frameSizeLimit);
            Object next = initiate.invoke(client);
            while (next != null) {
                Object round = reconcile.invoke(client, message.invoke(reconcile.invoke(server, next)));
                have.addAll((List<?>) haveIds.invoke(round));
                need.addAll((List<?>) needIds.invoke(round));
                next = message.invoke(round);
            }
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("negentropy-kmp failed", e);
        }
        return () -> new Findings(
                have.stream().map(this::toId).toList(),
                need.stream().map(this::toId).toList());
    }

    @Override
    public Object serverStorage() {
        return serverStorage;
    }

    private Id toId(Object id) {
        try {
            return Id.of((byte[]) idBytes.invoke(id));
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException("negentropy-kmp failed", e);
        }
    }

    private static Object fill(Class<?> vector, Class<?> id, List<Item> items) throws ReflectiveOperationException {
        Object storage = vector.getConstructor().newInstance();
        Constructor<?> newId = id.getConstructor(byte[].class, boolean.class);
        Method insert = vector.getMethod("insert", long.class, id);
        for (Item item : items) {
            insert.invoke(storage, item.timestamp(), newId.newInstance(item.id().toBytes(), false));
        }
        vector.getMethod("seal").invoke(storage);
        return storage;
    }
}
