/** The one repair engine: it compares two sides, plans the repair, applies it and verifies it. It needs nothing but the JDK. */
@NullMarked
package dev.negentropy.sync;

import org.jspecify.annotations.NullMarked;
