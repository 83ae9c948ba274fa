package dev.negentropy.web.http;

import static java.util.Objects.requireNonNullElse;

import dev.negentropy.access.Refusal;
import java.util.Objects;
import java.util.stream.Collectors;
import org.springframework.beans.TypeMismatchException;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ContentTooLargeException;
import org.springframework.web.server.MethodNotAllowedException;
import org.springframework.web.server.NotAcceptableStatusException;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.server.UnsupportedMediaTypeStatusException;
import tools.jackson.core.JacksonException;
import tools.jackson.core.exc.InputCoercionException;
import tools.jackson.core.exc.StreamReadException;
import tools.jackson.databind.exc.UnrecognizedPropertyException;

/** Converts Spring's and Jackson's exceptions to refusals that name the cause in the client's terms. */
final class FrameworkErrors {

    private FrameworkErrors() {}

    static Refusal explain(Throwable error) {
        if (!(error instanceof ResponseStatusException rejected)
                || !rejected.getStatusCode().is4xxClientError()) {
            return Refusal.of(error);
        }
        if (rejected instanceof UnsupportedMediaTypeStatusException type) {
            return RequestBodies.unsupported(type.getContentType(), type.getSupportedMediaTypes());
        }
        if (rejected instanceof MethodNotAllowedException method) {
            return new Refusal(Refusal.Code.METHOD_NOT_ALLOWED, "This path takes only " + method.getSupportedMethods());
        }
        if (rejected instanceof NotAcceptableStatusException accept) {
            return new Refusal(
                    Refusal.Code.NOT_ACCEPTABLE,
                    "The header Accept must allow one of " + accept.getSupportedMediaTypes());
        }
        if (rejected instanceof ContentTooLargeException) {
            return new Refusal(Refusal.Code.TOO_LARGE, "The body is too large (spring.http.codecs.max-in-memory-size)");
        }
        if (rejected.getStatusCode() == HttpStatus.NOT_FOUND) {
            return new Refusal(Refusal.Code.NOT_FOUND, "There is no such route. /swagger-ui.html lists them");
        }
        return badInput(rejected);
    }

    private static Refusal badInput(ResponseStatusException rejected) {
        for (Throwable cause = rejected; cause != null; cause = cause.getCause()) {
            if (cause instanceof JacksonException json) {
                return badJson(json);
            }
            if (cause instanceof TypeMismatchException mismatch && mismatch.getPropertyName() != null) {
                String name = mismatch.getPropertyName();
                return Refusal.invalid(name, name + " cannot be " + Refusal.quote(String.valueOf(mismatch.getValue())));
            }
        }
        return new Refusal(
                Refusal.Code.INVALID_REQUEST, requireNonNullElse(rejected.getReason(), "The request is not valid"));
    }

    private static Refusal badJson(JacksonException error) {
        if (error instanceof UnrecognizedPropertyException unknown) {
            return Refusal.invalid(
                    unknown.getPropertyName(),
                    Refusal.quote(unknown.getPropertyName()) + " is not one of the fields "
                            + unknown.getKnownPropertyIds());
        }
        if (error instanceof StreamReadException && !(error instanceof InputCoercionException)) {
            // Jackson's message quotes the unrecognized token, which may be a secret that lacks its quotes.
            String cause = String.valueOf(error.getOriginalMessage()).replaceFirst("token '.*?'", "token");
            return new Refusal(Refusal.Code.INVALID_REQUEST, "The JSON is not valid: " + cause);
        }
        String field = error.getPath().stream()
                .map(JacksonException.Reference::getPropertyName)
                .filter(Objects::nonNull)
                .collect(Collectors.joining("."));
        return field.isEmpty()
                ? new Refusal(Refusal.Code.INVALID_REQUEST, "The body must be one JSON object")
                : Refusal.invalid(field, field + " has a value of the wrong type, or out of range");
    }
}
