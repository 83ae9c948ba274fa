package dev.negentropy.web.sets;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordJson;
import dev.negentropy.records.io.SourceRecord;
import dev.negentropy.records.io.Timestamps;
import dev.negentropy.sets.KeyReads;
import dev.negentropy.sets.RecordWrites;
import dev.negentropy.sets.store.SetName;
import dev.negentropy.web.http.Parameters;
import dev.negentropy.web.http.RequestBodies;
import io.swagger.v3.oas.annotations.Operation;
import io.swagger.v3.oas.annotations.media.Content;
import io.swagger.v3.oas.annotations.media.Schema;
import io.swagger.v3.oas.annotations.parameters.RequestBody;
import io.swagger.v3.oas.annotations.tags.Tag;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Mono;

@RestController
@RequestMapping("/v1/sets/{set}/keys")
@Tag(name = "Keys")
class KeyController {

    private final KeyReads reads;
    private final RecordWrites writes;
    private final RequestBodies bodies;

    @JsonInclude(JsonInclude.Include.NON_NULL)
    record KeyedRecordPage(
            List<RecordJson> records,

            @Schema(description = "Pass this as after for the next page. Absent on the last.") @Nullable
            String next) {}

    /** Describes the body of a PUT for the API document. */
    record KeyValue(
            @Nullable String payload,
            @Nullable String payloadBase64,

            @Schema(description = "Epoch milliseconds. Left out, it is now, or just after the held version's.")
            @Nullable
            String timestamp) {}

    KeyController(KeyReads reads, RecordWrites writes, RequestBodies bodies) {
        this.reads = reads;
        this.writes = writes;
        this.bodies = bodies;
    }

    @GetMapping
    @Operation(summary = "List a keyed set's records by key, less the deleted ones")
    Mono<KeyedRecordPage> listKeyedRecords(
            RequestContext context,
            @PathVariable String set,
            @RequestParam(required = false) @Nullable String prefix,
            @RequestParam(required = false) @Nullable String after,
            @RequestParam(defaultValue = "100") long limit) {
        return reads.list(
                        context,
                        new SetName(set),
                        requireNonNullElse(prefix, ""),
                        requireNonNullElse(after, ""),
                        Parameters.pageSize(limit))
                .map(page -> new KeyedRecordPage(
                        page.entries().stream().map(RecordJson::of).toList(),
                        page.next(record -> requireNonNull(record.key()))));
    }

    @GetMapping("/{key}")
    @Operation(summary = "Get a key's record, with its id as the ETag")
    Mono<ResponseEntity<RecordJson>> getKey(
            RequestContext context, @PathVariable String set, @PathVariable String key, ServerHttpRequest request) {
        return reads.get(context, new SetName(set), checked(key, request))
                .map(record -> ResponseEntity.ok().eTag(record.id().toHex()).body(RecordJson.of(record)));
    }

    @PutMapping("/{key}")
    @Operation(
            summary = "Write a version of a key",
            description = "The ETag is that of the version that the set then holds.")
    @RequestBody(
            required = true,
            content =
                    @Content(
                            mediaType = MediaType.APPLICATION_JSON_VALUE,
                            schema = @Schema(implementation = KeyValue.class)))
    Mono<ResponseEntity<RecordWrites.Added>> putKey(
            RequestContext context,
            @PathVariable String set,
            @PathVariable String key,
            @RequestHeader(name = HttpHeaders.IF_MATCH, required = false) @Nullable String ifMatch,
            @RequestHeader(name = HttpHeaders.IF_NONE_MATCH, required = false) @Nullable String ifNoneMatch,
            ServerHttpRequest request) {
        SetName name = new SetName(set);
        return bodies.version(
                request,
                checked(key, request),
                version -> write(context, name, version, new KeyPreconditions(ifMatch, ifNoneMatch)));
    }

    @DeleteMapping("/{key}")
    @Operation(summary = "Write a version that says that a key is deleted")
    Mono<ResponseEntity<RecordWrites.Added>> deleteKey(
            RequestContext context,
            @PathVariable String set,
            @PathVariable String key,
            @RequestParam(required = false) @Nullable String timestamp,
            @RequestHeader(name = HttpHeaders.IF_MATCH, required = false) @Nullable String ifMatch,
            @RequestHeader(name = HttpHeaders.IF_NONE_MATCH, required = false) @Nullable String ifNoneMatch,
            ServerHttpRequest request) {
        SetRecord deletion = SetRecord.version(
                checked(key, request), timestamp == null ? 0 : Timestamps.parse(timestamp, "timestamp"), null);
        return write(
                context,
                new SetName(set),
                new SourceRecord(deletion, 1, timestamp == null),
                new KeyPreconditions(ifMatch, ifNoneMatch));
    }

    private Mono<ResponseEntity<RecordWrites.Added>> write(
            RequestContext context, SetName name, SourceRecord version, KeyPreconditions preconditions) {
        return writes.writeVersion(context, name, version, preconditions::check)
                .map(written -> ResponseEntity.ok().eTag(written.held().toHex()).body(written.outcome()));
    }

    /** Spring replaces bytes that are not UTF-8, which would name another key. */
    private static String checked(String key, ServerHttpRequest request) {
        String path = request.getPath().value();
        byte[] sent = StringUtils.uriDecode(path.substring(path.lastIndexOf('/') + 1), ISO_8859_1)
                .getBytes(ISO_8859_1);
        if (!Arrays.equals(sent, key.getBytes(UTF_8))) {
            throw Refusal.invalid("key", "The key must be percent-encoded UTF-8");
        }
        if (sent.length > SetRecord.MAX_KEY_BYTES) {
            throw Refusal.invalid("key", "A key is 1 to 1,024 bytes of UTF-8, not " + sent.length);
        }
        return key;
    }
}
