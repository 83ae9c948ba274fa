/** What all routes share: filters, request bodies, error responses, static files and the API document. */
@NullMarked
package dev.negentropy.web.http;

import org.jspecify.annotations.NullMarked;
