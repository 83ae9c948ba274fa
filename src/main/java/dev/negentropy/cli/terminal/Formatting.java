package dev.negentropy.cli.terminal;

import java.util.Locale;
import tools.jackson.databind.json.JsonMapper;

/** Formats values for people. */
public final class Formatting {

    private Formatting() {}

    public static String count(long number, String noun) {
        return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
    }

    /** Quotes text in full, so that spaces and line breaks show. */
    public static String quote(String text) {
        return JsonMapper.shared().writeValueAsString(text);
    }
}
