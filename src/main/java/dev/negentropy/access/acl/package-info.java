/** Grants, and the policies that decide who may read and write sets and events. */
@NullMarked
package dev.negentropy.access.acl;

import org.jspecify.annotations.NullMarked;
