/** Requests to a service, bounded in time and size, using nothing but the JDK. It is not supported API. */
@NullMarked
package dev.negentropy.client.http;

import org.jspecify.annotations.NullMarked;
