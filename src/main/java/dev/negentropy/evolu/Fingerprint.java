package dev.negentropy.evolu;

/** The XOR, over a range, of the first 12 bytes of each timestamp's SHA-256. */
record Fingerprint(long high, int low) {
    static final int BYTES = Long.BYTES + Integer.BYTES;
    static final Fingerprint EMPTY = new Fingerprint(0, 0);
}
