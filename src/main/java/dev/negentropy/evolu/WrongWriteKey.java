package dev.negentropy.evolu;

/** A request has another write key than its owner's, or has changes and no key. */
final class WrongWriteKey extends RuntimeException {
    WrongWriteKey() {
        super(null, null, false, false);
    }
}
