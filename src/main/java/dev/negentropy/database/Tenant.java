package dev.negentropy.database;

import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * The caller that work is done for, by which shared resources are divided. It travels in the Reactor context, so code
 * that subscribes by itself must pass that context on, or its work counts as the service's own.
 *
 * @param name a principal's identity, or an address
 * @param anonymous whether anyone can have many such names. These tenants also have a limit as a group
 */
public record Tenant(String name, boolean anonymous) {

    /** Work that is done for all callers, or for a peer. It takes turns like any other, but has no share to exceed. */
    public static final Tenant SERVICE = new Tenant("service", false);

    public static Tenant of(ContextView context) {
        return context.<Tenant>getOrEmpty(Tenant.class).orElse(SERVICE);
    }

    /** Returns what to pass to {@code contextWrite}. */
    public ContextView asContext() {
        return Context.of(Tenant.class, this);
    }
}
