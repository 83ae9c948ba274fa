/**
 * The supported policy interfaces, and the types that they take.
 *
 * <p>To add a rule, define a Spring bean that implements a stage's interface. The beans of a stage run in {@code
 * @Order}, on event loop threads and for many requests at once. docs/security.md lists the stages.
 */
@NullMarked
package dev.negentropy.access;

import org.jspecify.annotations.NullMarked;
