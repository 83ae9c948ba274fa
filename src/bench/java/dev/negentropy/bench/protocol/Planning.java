package dev.negentropy.bench.protocol;

/** Which parties to an exchange plan their messages. */
enum Planning {
    NEITHER("The reference"),
    RESPONDER("Responder plans"),
    INITIATOR("Initiator plans"),
    BOTH("Both plan");

    final String title;

    Planning(String title) {
        this.title = title;
    }

    boolean byResponder() {
        return this == RESPONDER || this == BOTH;
    }

    boolean byInitiator() {
        return this == INITIATOR || this == BOTH;
    }
}
