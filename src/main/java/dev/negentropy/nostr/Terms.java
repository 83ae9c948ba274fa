package dev.negentropy.nostr;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.protocol.Id;
import java.lang.Character.UnicodeScript;
import java.text.Normalizer;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;

/**
 * The terms of a text, by which it is searched.
 *
 * <p>A term is a word or a symbol, after Unicode normalization (NFKC) and case folding. In scripts that do not separate
 * words it is any run of up to three characters. Terms are stored as hashes, so none of this may change.
 */
final class Terms {

    /** Bounds the work that one event causes. Text beyond either limit is not searched. */
    private static final int MAX_CHARS = 200_000;

    private static final int MAX_TERMS = 10_000;
    private static final int MAX_GRAM = 3;

    /** Korean has spaces, but attaches particles to its words. */
    private static final Set<UnicodeScript> UNSPACED = EnumSet.of(
            UnicodeScript.HAN,
            UnicodeScript.HIRAGANA,
            UnicodeScript.KATAKANA,
            UnicodeScript.HANGUL,
            UnicodeScript.THAI,
            UnicodeScript.LAO,
            UnicodeScript.KHMER,
            UnicodeScript.MYANMAR,
            UnicodeScript.TIBETAN);

    private static final int FIRST_UNSPACED_CHARACTER = 0x0E00;

    private enum Role {
        SEPARATOR,
        SYMBOL,
        WORD,
        UNSPACED
    }

    private final Set<String> terms = new HashSet<>();
    private final boolean everyGram;

    private Terms(boolean everyGram) {
        this.everyGram = everyGram;
    }

    /** Returns the hashes in ascending order. */
    static long[] ofContent(String content) {
        return new Terms(true).read(content);
    }

    /** Like {@link #ofContent}, without the short runs that the longer ones imply. */
    static long[] ofQuery(String query) {
        return new Terms(false).read(query);
    }

    static long hash(String term) {
        return Id.sha256(term.getBytes(UTF_8)).word0();
    }

    private long[] read(String source) {
        int[] text = fold(source.substring(0, Math.min(source.length(), MAX_CHARS)));
        int start = 0;
        while (start < text.length) {
            Role role = roleOf(text[start], Role.SEPARATOR);
            int end = start + 1;
            while (role != Role.SYMBOL && end < text.length && roleOf(text[end], role) == role) {
                end++;
            }
            if (role == Role.UNSPACED) {
                addGrams(text, start, end);
            } else if (role != Role.SEPARATOR) {
                add(text, start, end - start);
            }
            start = end;
        }
        return terms.stream().mapToLong(Terms::hash).sorted().toArray();
    }

    private void addGrams(int[] text, int start, int end) {
        int shortest = everyGram ? 1 : Math.min(MAX_GRAM, end - start);
        for (int from = start; from < end; from++) {
            for (int length = shortest; length <= Math.min(MAX_GRAM, end - from); length++) {
                add(text, from, length);
            }
        }
    }

    private void add(int[] text, int from, int length) {
        if (terms.size() < MAX_TERMS) {
            terms.add(new String(text, from, length));
        }
    }

    /** The pass through upper case equates ß with ss, and both forms of sigma. Lowering by character ignores context. */
    private static int[] fold(String text) {
        String upper = Normalizer.normalize(text, Normalizer.Form.NFKC)
                .replace('ẞ', 'ß')
                .toUpperCase(Locale.ROOT);
        return Normalizer.normalize(upper, Normalizer.Form.NFC)
                .codePoints()
                .map(Character::toLowerCase)
                .toArray();
    }

    private static Role roleOf(int character, Role previous) {
        boolean inRun = previous == Role.WORD || previous == Role.UNSPACED;
        return switch (Character.getType(character)) {
            case Character.NON_SPACING_MARK, Character.COMBINING_SPACING_MARK -> inRun ? previous : Role.SEPARATOR;
            // Such as the length mark of katakana, which has no script of its own.
            case Character.MODIFIER_LETTER -> inRun ? previous : Role.UNSPACED;
            case Character.OTHER_SYMBOL -> Role.SYMBOL;
            default -> {
                if (!Character.isLetterOrDigit(character)) {
                    yield Role.SEPARATOR;
                }
                yield character >= FIRST_UNSPACED_CHARACTER && UNSPACED.contains(UnicodeScript.of(character))
                        ? Role.UNSPACED
                        : Role.WORD;
            }
        };
    }
}
