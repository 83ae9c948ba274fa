package dev.negentropy.bench.relay;

import java.net.URI;

/** A relay that is measured, under the name of its column. */
record Relay(String name, URI url) {}
