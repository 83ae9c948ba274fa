package dev.negentropy.sets.format;

/** A record that a client sent, and the line on which it starts. */
public record SourceRecord(SetRecord record, long line) {}
