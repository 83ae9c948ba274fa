package dev.negentropy.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.core.JsonPointer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** {@code ApiDocumentTest} holds openapi.yaml to the service, and this holds it to the releases. */
class HttpApiTest {

    private static final Path FIRST_DOCUMENT = new Baseline(Baseline.ROOT.resolve("d7cfb2e")).openApi();

    @ParameterizedTest
    @MethodSource("dev.negentropy.compatibility.Baseline#all")
    void theDocumentOffersAllThatTheReleaseDid(Baseline release) throws IOException {
        assertThat(HttpApi.of(read(Path.of("openapi.yaml"))).breaks(HttpApi.of(read(release.openApi()))))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        /paths/~1v1~1sets~1{set}/delete                          |                    | lost: delete /v1/sets/{set}
        /paths/~1v1~1sets/get/parameters                         |                    | lost: get /v1/sets query limit
        /paths/~1v1~1sets/get/parameters/1/required              | true               | new: get /v1/sets requires query limit
        /paths/~1v1~1sets/get/parameters/1/schema/default        | 7                  | lost: get /v1/sets query limit default
        /paths/~1v1~1sets/get/parameters/1/schema/maximum        | 7                  | query limit requires maximum 7
        /paths/~1v1~1events/post/requestBody/content/application~1x-ndjson |          | lost: post /v1/events takes application/x-ndjson
        /paths/~1v1~1admin~1acl/post/responses/201               |                    | lost: post /v1/admin/acl gives 201
        /paths/~1/get/security                                   |                    | new: get / requires a credential
        /components/schemas/Grant/properties/capability/enum     | ["sync_read"]      | $.capability enum "admin"
        /components/schemas/RunOutcome/properties/missing        |                    | $.state.outcome.missing
        /components/schemas/Identity/properties/pubkey/type      | "integer"          | $.pubkey type "string"
        /components/schemas/Identity/required                    | ["pubkey"]         | $.source is always there
        /components/schemas/ModerationRequest/required           | ["value","reason"] | $ requires reason
        """)
    void findsWhatWouldBreakACaller(String pointer, String value, String expected) throws IOException {
        JsonNode changed = read(FIRST_DOCUMENT);
        JsonPointer place = JsonPointer.compile(pointer);
        ObjectNode parent = (ObjectNode) changed.requiredAt(place.head());
        if (value == null) {
            parent.remove(place.last().getMatchingProperty());
        } else {
            parent.set(place.last().getMatchingProperty(), JsonMapper.shared().readTree(value));
        }

        assertThat(HttpApi.of(changed).breaks(HttpApi.of(read(FIRST_DOCUMENT))))
                .anyMatch(found -> found.contains(expected));
    }

    @Test
    void aSchemaMayBeRenamed() throws IOException {
        String renamed = Files.readString(FIRST_DOCUMENT)
                .replace("schemas/Set\"", "schemas/Summary\"")
                .replace("\n    Set:", "\n    Summary:");

        assertThat(renamed).contains("schemas/Summary");
        assertThat(HttpApi.of(HttpApi.parse(renamed)).breaks(HttpApi.of(read(FIRST_DOCUMENT))))
                .isEmpty();
    }

    private static JsonNode read(Path document) throws IOException {
        return HttpApi.parse(Files.readString(document));
    }
}
