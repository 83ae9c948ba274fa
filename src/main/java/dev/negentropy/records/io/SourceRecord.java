package dev.negentropy.records.io;

import dev.negentropy.records.SetRecord;

/** A record that a client sent, and the line on which it starts. */
public record SourceRecord(SetRecord record, long line) {}
