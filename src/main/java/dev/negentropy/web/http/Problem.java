package dev.negentropy.web.http;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.negentropy.access.Refusal;
import io.swagger.v3.oas.annotations.media.Schema;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** An error, as RFC 9457 problem details. */
@JsonInclude(JsonInclude.Include.NON_NULL)
public record Problem(
        String title,
        int status,

        @Schema(description = "The cause, for programs. It does not change.", example = "set_not_found")
        String code,

        @Schema(description = "The cause, for people.") String detail,

        @Schema(description = "The line of the body where the cause lies.") @Nullable
        Long line,

        @Schema(description = "The field, column or parameter at fault.") @Nullable
        String field,

        @Schema(description = "The record at fault.") @Nullable
        String id,

        @Schema(description = "The limit that was passed.") @Nullable
        Long limit,

        @Schema(description = "The setting that raises it.") @Nullable
        String setting) {

    public static Problem of(Refusal refusal) {
        HttpStatus status = statusOf(refusal.code());
        Map<String, Object> details = refusal.details();
        return new Problem(
                status.getReasonPhrase(),
                status.value(),
                refusal.code().text(),
                refusal.reason(),
                (Long) details.get("line"),
                (String) details.get("field"),
                (String) details.get("id"),
                (Long) details.get("limit"),
                (String) details.get("setting"));
    }

    static HttpStatus statusOf(Refusal.Code code) {
        return switch (code) {
            case INVALID_REQUEST, INVALID_RECORD, INVALID_MESSAGE, INVALID_EVENT -> HttpStatus.BAD_REQUEST;
            case UNAUTHENTICATED -> HttpStatus.UNAUTHORIZED;
            case FORBIDDEN, BLOCKED -> HttpStatus.FORBIDDEN;
            case NOT_FOUND, SET_NOT_FOUND, SESSION_NOT_FOUND -> HttpStatus.NOT_FOUND;
            case METHOD_NOT_ALLOWED -> HttpStatus.METHOD_NOT_ALLOWED;
            case NOT_ACCEPTABLE -> HttpStatus.NOT_ACCEPTABLE;
            case REQUEST_TIMEOUT -> HttpStatus.REQUEST_TIMEOUT;
            case CONFLICT, RECORD_CONFLICT -> HttpStatus.CONFLICT;
            case PRECONDITION_FAILED -> HttpStatus.PRECONDITION_FAILED;
            case CHANGES_EXPIRED -> HttpStatus.GONE;
            case TOO_LARGE, QUOTA_EXCEEDED -> HttpStatus.CONTENT_TOO_LARGE;
            case UNSUPPORTED_MEDIA_TYPE -> HttpStatus.UNSUPPORTED_MEDIA_TYPE;
            case TOO_MANY_SESSIONS, RATE_LIMITED, SHARE_EXCEEDED -> HttpStatus.TOO_MANY_REQUESTS;
            case INTERNAL_ERROR -> HttpStatus.INTERNAL_SERVER_ERROR;
            case INDEX_MEMORY_BUSY, DATABASE_UNAVAILABLE, ISSUER_UNAVAILABLE -> HttpStatus.SERVICE_UNAVAILABLE;
            case INDEX_TOO_LARGE -> HttpStatus.INSUFFICIENT_STORAGE;
        };
    }
}
