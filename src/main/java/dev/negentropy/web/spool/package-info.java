/** Holds the bodies of requests and responses, in temporary files once they are large. */
@NullMarked
package dev.negentropy.web.spool;

import org.jspecify.annotations.NullMarked;
