/** A relay for Evolu apps: its wire protocol, with each owner's changes stored in a set. */
@NullMarked
package dev.negentropy.evolu;

import org.jspecify.annotations.NullMarked;
