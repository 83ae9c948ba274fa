package dev.negentropy.peers.definition;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.swagger.v3.oas.annotations.media.ArraySchema;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.List;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** A peer as admins write it, and as it is stored. */
@Schema(name = "PeerDefinition")
@JsonInclude(JsonInclude.Include.NON_NULL)
public record PeerJson(
        @Schema(
                description = "ws(s):// for a relay, or http(s):// for another instance's sets.",
                requiredMode = Schema.RequiredMode.REQUIRED)
        @Nullable
        String url,

        @ArraySchema(schema = @Schema(implementation = Object.class)) @Nullable
        List<JsonNode> filters,

        @ArraySchema(arraySchema = @Schema(description = "Sets' names, or the starts of names followed by *."))
        @Nullable
        List<String> sets,

        @Schema(description = "The relay's own key, as which its events are written here.") @Nullable
        String authPubkey,

        @Schema(
                description = "An API key of the other instance. It is never shown.",
                accessMode = Schema.AccessMode.WRITE_ONLY)
        @Nullable
        String token,

        @Schema(
                allowableValues = {"pull", "push", "both", "mirror"},
                defaultValue = "pull")
        @Nullable
        String direction,

        @Schema(
                description =
                        "A mirror's run fails, changing nothing, if it would delete more records than this: a number, or a share such as 5%.",
                example = "5%")
        @Nullable
        String maxDelete,

        @Schema(defaultValue = "30s") @Nullable String interval,
        @Schema(defaultValue = "false") @Nullable Boolean live,
        @Schema(defaultValue = "true") @Nullable Boolean enabled,
        @Nullable Tls tls) {

    /** How the peer's certificate is verified. */
    @Schema(name = "PeerTls")
    @JsonInclude(JsonInclude.Include.NON_NULL)
    public record Tls(
            @Schema(
                    allowableValues = {"pinned", "system", "plaintext"},
                    defaultValue = "pinned")
            @Nullable
            String mode,

            @Schema(description = "Base64 of the SHA-256 of a certificate's public key (SPKI).") @Nullable
            List<String> pins) {}

    /** Returns the definition as admins are shown it: without the token, and with the current value of {@code enabled}. */
    public PeerJson redacted(boolean isEnabled) {
        return new PeerJson(url, filters, sets, authPubkey, null, direction, maxDelete, interval, live, isEnabled, tls);
    }

    @Override
    public String toString() {
        return "PeerJson[" + url + "]";
    }
}
