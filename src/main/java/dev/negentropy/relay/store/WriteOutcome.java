package dev.negentropy.relay.store;

/** The result of storing an event that passed the policies. */
public enum WriteOutcome {
    ACCEPTED(true, ""),
    DUPLICATE(true, "duplicate: The relay already has this event"),
    /** Not accepted, so that a device whose clock is slow learns that its edit is lost. */
    SUPERSEDED(false, "duplicate: The relay has a newer version of this event"),
    /** Members of a group upload each other's wraps, and some clients drop their connection when one is refused. */
    WRAP_DELETED(true, "duplicate: This gift wrap was deleted"),
    DELETED(false, "blocked: This event was deleted"),
    /** It was refused. {@link EventWrites} emits the refusal in place of this. */
    REFUSED(false, "blocked: The author is over a limit");

    private final boolean accepted;
    private final String message;

    WriteOutcome(boolean accepted, String message) {
        this.accepted = accepted;
        this.message = message;
    }

    /** Returns the flag of the OK message. */
    public boolean accepted() {
        return accepted;
    }

    /** Returns the text of the OK message. */
    public String message() {
        return message;
    }
}
