package dev.negentropy.sync;

import dev.negentropy.sync.side.Party;
import dev.negentropy.sync.side.Side;
import dev.negentropy.testing.InterceptingHttpClient;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.util.function.UnaryOperator;

/** Counts the steps of one run, and makes one of them fail. A step is a call to a side, or an HTTP request. */
final class Faults {

    /** How a step fails. */
    enum Kind {
        /** It has no effect. */
        REFUSAL,
        /** It has its effect, and the answer is lost. */
        CUT_CONNECTION,
        /** The process dies: neither it nor any later step is taken. */
        KILL
    }

    /** No {@code catch} of the engine's may handle it. */
    static final class Killed extends Error {}

    private final int failingStep;
    private final Kind kind;
    private int steps;
    private boolean killed;

    Faults(int failingStep, Kind kind) {
        this.failingStep = failingStep;
        this.kind = kind;
    }

    static Faults none() {
        return new Faults(-1, Kind.REFUSAL);
    }

    boolean struck() {
        return failingStep >= 0 && steps > failingStep;
    }

    /** Makes each call to a side, and to its party if that is remote, a step. */
    Side around(Side side) {
        return proxy(Side.class, side);
    }

    /** Makes each request a step. Against the first release, a kill between two requests of one write is known to lose records until the next sync, so these steps are never killed. */
    HttpClient http(UnaryOperator<HttpRequest> change) {
        return new InterceptingHttpClient(
                request -> steps++ == failingStep && kind != Kind.CUT_CONNECTION
                        ? InterceptingHttpClient.withoutToken(request)
                        : change.apply(request),
                () -> steps - 1 == failingStep && kind == Kind.CUT_CONNECTION);
    }

    @Override
    public String toString() {
        return kind + " at step " + failingStep;
    }

    private <T> T proxy(Class<T> type, T target) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(), new Class<?>[] {type}, (self, method, arguments) -> {
                    // A dead process has its connections closed for it.
                    boolean fails = method.getDeclaringClass() != Object.class
                            && !method.getName().equals("close")
                            && step();
                    if (method.getName().equals("equals")) {
                        return self == arguments[0];
                    }
                    Object result;
                    try {
                        result = method.invoke(target, arguments);
                    } catch (InvocationTargetException e) {
                        throw e.getCause();
                    }
                    if (fails) {
                        if (result instanceof Party party) {
                            party.close();
                        }
                        throw new IOException("The connection was cut");
                    }
                    return result instanceof Party.Remote party ? proxy(Party.Remote.class, party) : result;
                }));
    }

    /** Fails if the step is not to be taken, and tells whether it is to fail afterwards. */
    private boolean step() throws IOException {
        boolean fails = steps++ == failingStep;
        killed |= fails && kind == Kind.KILL;
        if (killed) {
            throw new Killed();
        }
        if (fails && kind == Kind.REFUSAL) {
            throw new IOException("Refused");
        }
        return fails;
    }
}
