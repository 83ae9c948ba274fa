package dev.negentropy.records.io;

import dev.negentropy.access.Refusal;
import java.nio.charset.Charset;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Checks, word by word, that text which was decoded as Windows-1252 is spelt as Western European languages are. Almost
 * any bytes are valid in that code page, so spelling is the only sign that a file was saved in another.
 */
final class WesternSpelling {

    static final Charset CODE_PAGE = Charset.forName("windows-1252");

    static final int LONGEST_WORD = 256;

    /** What other code pages, and UTF-8, turn into. One such word refuses the file. */
    private static final Pattern FOREIGN = Pattern.compile("""
            [ðþýÐÞÝšžŠŽŸƒˆ˜†‡‰‹›‚¤¦¨¬¯¸]           # Turkish, Baltic and Slavic letters; Mac and DOS accents
            | [À-ÿ&&[^×÷]]{3}                      # a word of another alphabet
            | (?<![a-zA-Z]) [À-ÿ]{2} (?![a-zA-Z])
            | [¡-ÿ&&[^«»\\xA0]]{4}
            | [a-zà-ÿ] [À-Ö]                       # a capital inside a word
            | [a-zA-Z] [€„“”•™¡-³µ¶¹-¿] [a-z]      # a symbol inside a word
            | [ÂÃ] [^\\x00-\\x7FÀ-ÿ] | â€          # UTF-8
            """, Pattern.COMMENTS);

    /** What Central European Windows reads differently, and letters that stand alone, as another alphabet's may. */
    private static final Pattern DOUBTFUL = Pattern.compile("""
            (?iu: [àãåæèêìïñòõøùûÿœ] )
            | (?<=\\p{L}) [¡£¥ª²³¹º¼½¾¿] | [¡£¥ª²³¹º¼½¾¿] (?=\\p{L})
            | ^ [À-ÿ&&[^×÷]] $
            """, Pattern.COMMENTS);

    /** Spellings that make no sense in the other reading. One such word settles the doubts about all. */
    private static final Pattern WESTERN =
            Pattern.compile("""
            [a-z]à | [a-z]å | å[a-z] | [aeiou]ñ[aeiouáéíóú] | ão | õe | ç[ãõ] | \\bm² | \\boù\\b
            | [b-df-hj-np-tv-xz] è (?: [b-df-hj-np-tv-xz]{1,2}e | s\\b ) | iè(?:re|me|ce) | ffè
            | [bdfghjkmnpstv] [øæ] [bdfgjklmnprstv] | ê(?:tre|me|te\\b|t\\b)
            """, Pattern.COMMENTS | Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CHARACTER_CLASS);

    private final StringBuilder word = new StringBuilder();
    private boolean ascii = true;
    private boolean western;
    private @Nullable Refusal firstDoubt;

    void accept(char next, long line) {
        boolean inWord = next > Byte.MAX_VALUE || Character.isLetter(next);
        if (!inWord || word.length() == LONGEST_WORD) {
            endWord(line);
        }
        if (inWord) {
            word.append(next);
            ascii &= next <= Byte.MAX_VALUE;
        }
    }

    void finish(long line) {
        endWord(line);
        if (firstDoubt != null && !western) {
            throw firstDoubt;
        }
    }

    private void endWord(long line) {
        if (!ascii) {
            Matcher foreign = FOREIGN.matcher(word);
            if (foreign.find()) {
                throw unclear(foreign.group(), line);
            }
            Matcher doubtful = DOUBTFUL.matcher(word);
            if (firstDoubt == null && doubtful.find()) {
                firstDoubt = unclear(doubtful.group(), line);
            }
            western = western || WESTERN.matcher(word).find();
        }
        word.setLength(0);
        ascii = true;
    }

    private Refusal unclear(String part, long line) {
        byte first = part.replaceAll("\\p{ASCII}", "").getBytes(CODE_PAGE)[0];
        String problem =
                "The file is not UTF-8, and its code page is unclear: in Windows-1252 the byte 0x%02X gives %s. "
                        .formatted(first, Refusal.quote(word.toString()));
        return StrictText.unclearCharset(problem, line);
    }
}
