package dev.negentropy.nostr;

import java.io.InputStream;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Parses JSON from strangers into trees, within limits on how deep and how large a tree can be. */
public final class BoundedJson {

    /** More than the largest event or list of ids can have. A tree takes some 60 bytes a token. */
    private static final int MOST_TOKENS = 1 << 20;

    private final JsonMapper single;
    private final JsonMapper sequence;
    private final int depth;

    public BoundedJson(int depth) {
        this.depth = depth;
        this.single =
                mapper(StreamReadConstraints.builder().maxNestingDepth(depth).maxTokenCount(MOST_TOKENS));
        this.sequence = mapper(StreamReadConstraints.builder().maxNestingDepth(depth));
    }

    public JsonNode read(byte[] json) {
        try {
            return single.readTree(json);
        } catch (JacksonException e) {
            throw new InvalidInput(explain(e));
        }
    }

    /** Returns a parser for a long list of values, for a caller that bounds the size of each. */
    public JsonParser parser(InputStream json) {
        return sequence.reader()
                .without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
                .createParser(json);
    }

    public String explain(JacksonException error) {
        String cause = String.valueOf(error.getOriginalMessage());
        if (error instanceof StreamConstraintsException && cause.contains("nesting")) {
            return "The JSON's nesting is over the limit of " + depth + " (negentropy.relay.limits.json-depth)";
        }
        return "The JSON is not valid: " + InvalidInput.quote(cause);
    }

    private static JsonMapper mapper(StreamReadConstraints.Builder limits) {
        return JsonMapper.builder(JsonFactory.builder()
                        .streamReadConstraints(limits.build())
                        .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                        .build())
                .build();
    }
}
