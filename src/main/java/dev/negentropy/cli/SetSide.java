package dev.negentropy.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.client.Difference;
import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.Storage;
import dev.negentropy.records.Checksum;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordExport;
import dev.negentropy.records.io.RecordFormat;
import dev.negentropy.records.io.RecordReader;
import dev.negentropy.records.io.SourceRecord;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.MissingNode;

/** A set on a service. One that does not exist yet is empty. */
final class SetSide implements Side {

    private static final int IDS_PER_REQUEST = 2000;

    private final Address address;
    private final String route;
    private final Service service;
    private final Terminal terminal;
    private @Nullable JsonNode summary;

    SetSide(Address address, Service service, Terminal terminal) {
        this.address = address;
        this.route = address.setRoute();
        this.service = service;
        this.terminal = terminal;
    }

    /** Returns this set, unless there is none: a mistyped name must not pass for an empty set. */
    SetSide required() {
        if (!exists()) {
            throw new Failure(address + ": There is no such set");
        }
        return this;
    }

    Difference reconcile(Storage local) {
        return service.reconcile(route, local);
    }

    byte[] respond(byte[] message) {
        return service.exchange(route + "/reconcile", message);
    }

    @Override
    public long size() {
        return exists() ? summary().required("size").asLong() : 0;
    }

    @Override
    public long bytes() {
        return exists() ? summary().required("bytes").asLong() : 0;
    }

    @Override
    public Checksum checksum() {
        return checksumIn(service.get(route));
    }

    @Override
    public List<SetRecord> fetch(List<Id> ids) {
        List<SetRecord> found = new ArrayList<>();
        postIds(
                "Fetching",
                "/records/fetch",
                ids,
                answer -> read(
                        RecordFormat.JSON,
                        new ByteArrayInputStream(
                                answer.required("records").toString().getBytes(UTF_8)),
                        found::add));
        return found;
    }

    @Override
    public void forEach(Consumer<SetRecord> action) {
        if (!exists()) {
            return;
        }
        AtomicLong count = new AtomicLong();
        try (ProgressBar progress = new ProgressBar(terminal, "Downloading", size())) {
            InputStream lines = service.download(route + "/records", Service.NDJSON);
            read(RecordFormat.NDJSON, lines, action.andThen(record -> {
                count.incrementAndGet();
                progress.advance(1);
            }));
        }
        // Lines have no closing mark, and a proxy may pass on a broken stream as a whole one.
        if (count.get() < size() && checksum().equals(checksumIn(summary()))) {
            throw brokeOff("It has " + count + " of " + Words.count(size(), "record"));
        }
    }

    /** Deletes last where it can, so that a run which is cut short leaves too much rather than too little. */
    @Override
    public void change(List<SetRecord> additions, List<Id> deletions) {
        Set<Id> added = additions.stream().map(record -> record.item().id()).collect(Collectors.toSet());
        delete(deletions.stream().filter(added::contains).toList());
        add(additions);
        delete(deletions.stream().filter(id -> !added.contains(id)).toList());
    }

    /** Returns how many of the records were new. */
    long add(List<SetRecord> records) {
        if (records.isEmpty()) {
            // This creates the set.
            return upload(records);
        }
        AtomicLong added = new AtomicLong();
        try (ProgressBar progress = new ProgressBar(terminal, "Uploading", records.size())) {
            Batches<SetRecord> batches = new Batches<>(batch -> {
                added.addAndGet(upload(batch));
                progress.advance(batch.size());
            });
            records.forEach(record -> batches.add(record, record.payloadLength()));
            batches.flush();
        } catch (Failure failure) {
            throw added.get() == 0
                    ? failure
                    : new Failure(failure.getMessage() + ". The " + Words.count(added.get(), "record")
                            + " added before that remain");
        }
        return added.get();
    }

    private boolean exists() {
        return !summary().isMissingNode();
    }

    /** Asked for only when needed, since a key that may write need not be able to read. */
    private JsonNode summary() {
        if (summary == null) {
            summary = service.find(route).orElse(MissingNode.getInstance());
        }
        return summary;
    }

    private long upload(List<SetRecord> records) {
        return service.post(route + "/records", Service.NDJSON, RecordExport.ndjson(records))
                .required("added")
                .asLong();
    }

    private void delete(List<Id> ids) {
        postIds("Deleting", "/records/delete", ids, answer -> answer.required("deleted"));
    }

    private void postIds(String step, String action, List<Id> ids, Consumer<JsonNode> reader) {
        try (ProgressBar progress = new ProgressBar(terminal, step, ids.size())) {
            for (List<Id> batch : Batches.cut(ids, IDS_PER_REQUEST)) {
                reader.accept(service.post(
                        route + action,
                        Map.of("ids", batch.stream().map(Id::toHex).toList())));
                progress.advance(batch.size());
            }
        }
    }

    private void read(RecordFormat format, InputStream body, Consumer<SetRecord> action) {
        try (RecordReader reader = format.reader(body, UTF_8, FileInput.PAYLOAD_LIMIT)) {
            for (SourceRecord next = next(reader); next != null; next = next(reader)) {
                action.accept(next.record());
            }
        }
    }

    private @Nullable SourceRecord next(RecordReader reader) {
        try {
            return reader.next();
        } catch (RuntimeException e) {
            throw brokeOff(Failure.explain(e));
        }
    }

    private Failure brokeOff(String cause) {
        return new Failure(address + ": The download broke off: " + cause);
    }

    private static Checksum checksumIn(JsonNode summary) {
        return Checksum.fromHex(summary.required("checksum").asString());
    }
}
