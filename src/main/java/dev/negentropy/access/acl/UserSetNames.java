package dev.negentropy.access.acl;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.negentropy.access.Principal;
import dev.negentropy.access.Refusal;
import dev.negentropy.protocol.Id;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Names the sets of a per-user grant, by replacing {@code {principal}} in its pattern with the user's id.
 *
 * <p>No name can belong to two users, even under different patterns. Every id has 64 hex digits, and starts the name or
 * follows a separator. So two different ids in one name cannot overlap, and would need 129 characters, where a name has
 * at most 128.
 */
public final class UserSetNames {
    private static final String PLACEHOLDER = "{principal}";
    private static final Pattern PATTERN =
            Pattern.compile("(?:[A-Za-z0-9][A-Za-z0-9._:-]*[._:-])?\\{principal}[A-Za-z0-9._:-]*\\*?");
    private static final int MAX_NAME_LENGTH = 128;

    private UserSetNames() {}

    /**
     * Returns the SHA-256 of {@link Principal#identity()} in UTF-8, which includes the principal's type. Stored sets are
     * named by it, so it must never change. A name with an unpaired surrogate has no id, because UTF-8 would encode it
     * like another name.
     */
    public static Optional<Id> idOf(Principal user) {
        return Optional.of(user.identity())
                .filter(identity -> UTF_8.newEncoder().canEncode(identity))
                .map(identity -> Id.sha256(identity.getBytes(UTF_8)));
    }

    static boolean hasPlaceholder(@Nullable String pattern) {
        return pattern != null && pattern.contains(PLACEHOLDER);
    }

    static void validate(String pattern) {
        if (!PATTERN.matcher(pattern).matches()) {
            throw Refusal.invalid(
                    "set",
                    "set must be a set's name with one {principal}, at the start or after one of . _ : -, and may end in *");
        }
        if (expand(pattern, Id.ZERO).replace("*", "").length() > MAX_NAME_LENGTH) {
            throw Refusal.invalid(
                    "set",
                    "set is too long: a name has at most " + MAX_NAME_LENGTH + " characters, and {principal} takes 64");
        }
    }

    static String expand(String pattern, Id user) {
        return pattern.replace(PLACEHOLDER, user.toHex());
    }
}
