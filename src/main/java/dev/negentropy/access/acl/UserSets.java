package dev.negentropy.access.acl;

import dev.negentropy.protocol.Id;
import org.jspecify.annotations.Nullable;

/**
 * The sets that a per-user grant gives one user.
 *
 * @param user the id that replaced {@code {principal}}
 * @param pattern a set's name, or a prefix followed by {@code *}
 * @param quota null if the grant only allows reading
 */
public record UserSets(Id user, String pattern, @Nullable UserQuota quota) {}
