/** The routes under {@code /v1/admin}. */
@NullMarked
package dev.negentropy.web.admin;

import org.jspecify.annotations.NullMarked;
