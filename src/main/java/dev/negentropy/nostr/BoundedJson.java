package dev.negentropy.nostr;

import java.io.InputStream;
import java.io.Reader;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.json.JsonMapper;

/** Parses untrusted JSON into trees, with limits on depth and size. */
public final class BoundedJson {

    /** More than the largest event or list of ids can have. A tree takes some 60 bytes a token. */
    private static final int MAX_TOKENS = 1 << 20;

    private final JsonMapper single;
    private final JsonMapper sequence;
    private final int depth;

    public BoundedJson(int depth) {
        this.depth = depth;
        this.single =
                mapper(StreamReadConstraints.builder().maxNestingDepth(depth).maxTokenCount(MAX_TOKENS));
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
        return sequenceReader().createParser(json);
    }

    /** Like {@link #parser(InputStream)}, for text that has been decoded. */
    public JsonParser parser(Reader json) {
        return sequenceReader().createParser(json);
    }

    public String explain(JacksonException error) {
        if (error instanceof TooDeep) {
            return "The JSON's nesting is over the limit of " + depth + " (negentropy.relay.limits.json-depth)";
        }
        return "The JSON is not valid: " + InvalidInput.quote(String.valueOf(error.getOriginalMessage()));
    }

    private ObjectReader sequenceReader() {
        return sequence.reader().without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);
    }

    private static JsonMapper mapper(StreamReadConstraints.Builder limits) {
        return JsonMapper.builder(JsonFactory.builder()
                        .streamReadConstraints(new Constraints(limits.build()))
                        .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
                        .build())
                .build();
    }

    /** Jackson throws one type for all its limits. This gives the nesting limit, which has a setting, its own. */
    private static final class Constraints extends StreamReadConstraints {
        Constraints(StreamReadConstraints limits) {
            super(
                    limits.getMaxNestingDepth(),
                    limits.getMaxDocumentLength(),
                    limits.getMaxTokenCount(),
                    limits.getMaxNumberLength(),
                    limits.getMaxStringLength(),
                    limits.getMaxNameLength());
        }

        @Override
        public void validateNestingDepth(int depth) {
            if (depth > getMaxNestingDepth()) {
                throw new TooDeep();
            }
        }
    }

    private static final class TooDeep extends StreamConstraintsException {
        TooDeep() {
            super("The JSON is nested too deeply");
        }
    }
}
