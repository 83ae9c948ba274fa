/** The Java client of a service's sets, using nothing but the JDK. Start with {@link dev.negentropy.client.RemoteSet}. */
@NullMarked
package dev.negentropy.client;

import org.jspecify.annotations.NullMarked;
