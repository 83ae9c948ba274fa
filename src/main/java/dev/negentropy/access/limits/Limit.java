package dev.negentropy.access.limits;

import dev.negentropy.access.Refusal;

/**
 * A configured upper bound.
 *
 * @param most the largest allowed value
 * @param setting the setting that an operator changes to raise it
 */
public record Limit(long most, String setting) {

    /** Refuses an amount over the limit as too large. {@code what} begins the sentence: "The body's size in bytes". */
    public void check(long amount, String what) {
        if (amount > most) {
            throw exceeded(Refusal.Code.TOO_LARGE, what);
        }
    }

    public Refusal exceeded(Refusal.Code code, String what) {
        return new Refusal(code, what + " is over the limit of " + most + " (" + setting + ")")
                .with("limit", most)
                .with("setting", setting);
    }

    /** Refuses a caller that has used its share of this limit. {@code what} names the resource: "open feeds". */
    public Refusal shareExceeded(String what) {
        return new Refusal(
                        Refusal.Code.SHARE_EXCEEDED,
                        "You have used your share of " + what + ", whose limit for all callers is " + most + " ("
                                + setting + ")")
                .with("limit", most)
                .with("setting", setting);
    }

    public int asInt() {
        return Math.toIntExact(most);
    }
}
