package dev.negentropy.access.acl;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import java.net.URLEncoder;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** No user can reach another's sets, whatever the two are called and whichever patterns are granted. */
class UserSetNamesPropertiesTest {
    private static final int MAX_NAME_LENGTH = 128;
    private static final Map<List<String>, Grant> GRANTS = new HashMap<>();

    @Property(tries = 200, seed = "15")
    void noNameBelongsToTwoUsers(
            @ForAll("names") String name, @ForAll("patterns") String ours, @ForAll("patterns") String theirs) {
        List<Principal> users = lookalikesOf(name);
        for (Principal owner : users) {
            for (Principal other : users) {
                Optional<Grant> own = grant(ours, owner);
                Optional<Grant> foreign = grant(theirs, other);
                if (!owner.equals(other) && own.isPresent() && foreign.isPresent()) {
                    // Two patterns share a name exactly if one covers the other's shortest name.
                    assertThat(foreign.get().coversSet(shortestName(own.get()))
                                    || own.get().coversSet(shortestName(foreign.get())))
                            .as("%s of %s and %s of %s", ours, owner, theirs, other)
                            .isFalse();
                }
            }
        }
    }

    @Property(tries = 300, seed = "16")
    void everyWellFormedNameGetsValidSets(@ForAll("names") String name, @ForAll("patterns") String pattern) {
        Grant own = grant(pattern, new Principal(Principal.Type.SUBJECT, name)).orElseThrow();

        assertThat(shortestName(own)).matches("[A-Za-z0-9][A-Za-z0-9._:-]*").hasSizeLessThanOrEqualTo(MAX_NAME_LENGTH);
        assertThat(own.coversSet(shortestName(own))).isTrue();
        assertThat(own.coversSet(shortestName(own).toUpperCase(Locale.ROOT))).isFalse();
    }

    /** Even a pattern that spells out part of one user's id cannot give that user's sets to another. */
    @Example
    void aPatternCannotHoldAnotherUsersId() {
        Principal user = new Principal(Principal.Type.SUBJECT, "a");
        String id = UserSetNames.idOf(user).orElseThrow().toHex();

        for (String pattern : List.of(
                id + ":{principal}", id + "{principal}", id.substring(1) + "{principal}", "{principal}:" + id)) {
            assertThatThrownBy(() -> grant(pattern, user)).isInstanceOf(Refusal.class);
        }
    }

    @Provide
    Arbitrary<String> names() {
        return Arbitraries.of(
                        "a",
                        "A",
                        "b",
                        ":",
                        "|",
                        "*",
                        "?",
                        ".",
                        "-",
                        "_",
                        " ",
                        "%3A",
                        "\0",
                        "\u00e9",
                        "e\u0301",
                        "\ud83d\ude00",
                        "{principal}",
                        "subject:",
                        "pubkey:",
                        "0f".repeat(32),
                        "x".repeat(600))
                .list()
                .ofMinSize(1)
                .ofMaxSize(4)
                .map(parts -> String.join("", parts));
    }

    @Provide
    Arbitrary<String> patterns() {
        return Combinators.combine(
                        Arbitraries.of("", "u:", "u:u:", "0-", "a.", "f".repeat(60) + "_"),
                        Arbitraries.of("", ":", "0", ":a"),
                        Arbitraries.of("", "*"))
                .as((prefix, suffix, star) -> prefix + "{principal}" + suffix + star);
    }

    /** Returns principals that a careless encoding would confuse with a subject. */
    private static List<Principal> lookalikesOf(String name) {
        String id = UserSetNames.idOf(new Principal(Principal.Type.SUBJECT, name))
                .orElseThrow()
                .toHex();
        Stream<String> subjects = Stream.of(
                name,
                name + ":",
                name + ":a",
                name + "*",
                name + "0",
                name + " ",
                name + "?",
                name + "\ud800",
                name + "\udc00",
                name + "\ufffd",
                name.toUpperCase(Locale.ROOT),
                name.replace('|', '_'),
                URLEncoder.encode(name, UTF_8),
                Normalizer.normalize(name, Normalizer.Form.NFD),
                "subject:" + name,
                "pubkey:" + id,
                id);
        return Stream.concat(
                        subjects.map(subject -> new Principal(Principal.Type.SUBJECT, subject)),
                        Stream.of(new Principal(Principal.Type.PUBKEY, id)))
                .toList();
    }

    private static Optional<Grant> grant(String pattern, Principal user) {
        return GRANTS.computeIfAbsent(
                        List.of(user.type().text(), pattern),
                        key -> Grant.of(new GrantJson(null, key.get(0), "*", "sync_read", pattern, null, null, null)))
                .forUser(user);
    }

    private static String shortestName(Grant grant) {
        return grant.set().replace("*", "");
    }
}
