package dev.negentropy.sets.store;

import dev.negentropy.access.Refusal;
import java.util.Optional;
import java.util.regex.Pattern;

/** A set's name, known to be valid. */
public record SetName(String text) {

    private static final Pattern VALID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._:-]{0,127}");
    private static final String TOPIC_PREFIX = "set:";

    public SetName {
        if (!VALID.matcher(text).matches()) {
            throw Refusal.invalid(
                    "set",
                    "A set's name is 1 to 128 of A-Z a-z 0-9 . _ : - and starts with a letter or digit, unlike "
                            + Refusal.quote(text));
        }
    }

    public static boolean isValid(String text) {
        return VALID.matcher(text).matches();
    }

    /** Returns the set that a notification is about, if it is about one. */
    public static Optional<SetName> ofTopic(String topic) {
        return topic.startsWith(TOPIC_PREFIX)
                ? Optional.of(topic.substring(TOPIC_PREFIX.length()))
                        .filter(VALID.asMatchPredicate())
                        .map(SetName::new)
                : Optional.empty();
    }

    public String topic() {
        return TOPIC_PREFIX + text;
    }

    public Refusal notFound() {
        return new Refusal(Refusal.Code.SET_NOT_FOUND, "There is no set named " + text);
    }
}
