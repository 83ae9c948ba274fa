package dev.negentropy.peers;

/** What a run counts. */
enum Count {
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
