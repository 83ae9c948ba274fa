/** What a newcomer sees first: the page at the root, and the addresses that a start prints. */
@NullMarked
package dev.negentropy.web.home;

import org.jspecify.annotations.NullMarked;
