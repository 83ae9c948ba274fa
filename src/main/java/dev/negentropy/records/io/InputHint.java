package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;

/** Marks a refusal of a file for which a caller may have advice of its own, such as an option to pass. */
public enum InputHint {
    /** Naming the charset may help. */
    UNCLEAR_CHARSET,
    /** The file may be a table export, and not a list of records. */
    UNKNOWN_FIELD;

    private static final String DETAIL = "hint";

    public boolean isOn(Refusal refusal) {
        return equals(refusal.details().get(DETAIL));
    }

    Refusal addTo(Refusal refusal) {
        return refusal.with(DETAIL, this);
    }
}
