/** Reconciles a local storage with a set on a service, using nothing but the JDK. */
@NullMarked
package dev.negentropy.client;

import org.jspecify.annotations.NullMarked;
