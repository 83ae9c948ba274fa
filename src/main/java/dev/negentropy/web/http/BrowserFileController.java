package dev.negentropy.web.http;

import dev.negentropy.protocol.Id;
import io.swagger.v3.oas.annotations.Hidden;
import java.io.IOException;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.http.CacheControl;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Serves the home page, the console and the browser module from memory, since reading the jar would block an event loop. */
@Hidden
@RestController
class BrowserFileController {

    private static final String ROOT = "/static";

    /** Trusted Types with no policy makes the browser itself refuse to parse any string as HTML. */
    private static final String POLICY = String.join(
            "; ",
            List.of(
                    "default-src 'none'",
                    "script-src 'self'",
                    "style-src 'self'",
                    "img-src 'self'",
                    "connect-src 'self'",
                    "base-uri 'none'",
                    "form-action 'none'",
                    "frame-ancestors 'none'",
                    "require-trusted-types-for 'script'",
                    "trusted-types 'none'"));

    private static final Map<String, String> TYPES = Map.of(
            "html", "text/html;charset=UTF-8",
            "css", "text/css;charset=UTF-8",
            "js", "text/javascript;charset=UTF-8",
            "svg", "image/svg+xml");

    private final Map<String, ResponseEntity<byte[]>> responses = new HashMap<>();

    BrowserFileController() throws IOException {
        for (Resource file : new PathMatchingResourcePatternResolver().getResources("classpath:" + ROOT + "/**/*.*")) {
            String url = file.getURL().toString();
            String path = url.substring(url.lastIndexOf(ROOT + "/") + ROOT.length());
            String type = TYPES.get(StringUtils.getFilenameExtension(path));
            if (type != null) {
                responses.put(
                        path.replaceFirst("(?<=.)/index.html$", "/"),
                        response(path, type, file.getContentAsByteArray()));
            }
        }
    }

    @GetMapping({"/index.html", "/console/**", "/client/**"})
    ResponseEntity<byte[]> file(ServerHttpRequest request) {
        ResponseEntity<byte[]> response =
                responses.get(request.getPath().pathWithinApplication().value());
        if (response == null) {
            throw new ResponseStatusException(HttpStatus.NOT_FOUND);
        }
        return response;
    }

    /** The address is relative, like all of the console's, so that it holds behind a proxy that adds a prefix. */
    @GetMapping("/console")
    ResponseEntity<Void> addSlash() {
        return ResponseEntity.status(HttpStatus.FOUND)
                .location(URI.create("console/"))
                .build();
    }

    private static ResponseEntity<byte[]> response(String path, String type, byte[] content) {
        ResponseEntity.BodyBuilder response = ResponseEntity.ok()
                .header(HttpHeaders.CONTENT_TYPE, type)
                .header("Content-Security-Policy", POLICY)
                .header("X-Content-Type-Options", "nosniff")
                // Names carry no version, so a browser must ask each time, or it would mix two releases.
                .cacheControl(CacheControl.noCache())
                .eTag(Id.sha256(content).toHex());
        if (path.startsWith("/client/")) {
            response.header(HttpHeaders.ACCESS_CONTROL_ALLOW_ORIGIN, "*");
        }
        return response.body(content);
    }
}
