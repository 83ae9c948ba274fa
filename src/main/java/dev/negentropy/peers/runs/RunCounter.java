package dev.negentropy.peers.runs;

/** What a run counts. */
public enum RunCounter {
    RECEIVED,
    ACCEPTED,
    DUPLICATE,
    REJECTED,
    SENT,
    DELETED,
    MISSING,
    ROUNDS,
    BYTES_IN,
    BYTES_OUT
}
