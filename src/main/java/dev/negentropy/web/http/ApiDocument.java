package dev.negentropy.web.http;

import static java.util.Objects.requireNonNull;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.auth.PublicUrl;
import io.swagger.v3.core.converter.ModelConverters;
import io.swagger.v3.oas.models.Components;
import io.swagger.v3.oas.models.OpenAPI;
import io.swagger.v3.oas.models.Operation;
import io.swagger.v3.oas.models.PathItem;
import io.swagger.v3.oas.models.info.Info;
import io.swagger.v3.oas.models.media.Content;
import io.swagger.v3.oas.models.media.MediaType;
import io.swagger.v3.oas.models.media.Schema;
import io.swagger.v3.oas.models.media.StringSchema;
import io.swagger.v3.oas.models.responses.ApiResponse;
import io.swagger.v3.oas.models.security.SecurityRequirement;
import io.swagger.v3.oas.models.security.SecurityScheme;
import io.swagger.v3.oas.models.servers.Server;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.springdoc.core.customizers.OpenApiCustomizer;
import org.springdoc.core.utils.SpringDocUtils;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.server.WebFilter;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** The parts of the OpenAPI document that all routes share. */
@Configuration(proxyBeanMethods = false)
class ApiDocument {

    private static final String EXPLORER = "/swagger-ui.html";

    static final List<PathPattern> PATHS = Stream.of(EXPLORER, "/swagger-ui/**", "/v3/api-docs/**", "/v3/api-docs.yaml")
            .map(PathPatternParser.defaultInstance::parse)
            .toList();

    private static final Map<String, String> PARAMETERS = Map.of(
            "set",
            "The set's name.",
            "since",
            Parameters.SINCE,
            "until",
            Parameters.UNTIL,
            "frameSizeLimit",
            Parameters.FRAME_SIZE_LIMIT,
            "after",
            "The field next of the page before.",
            "exact",
            "Whether a record with no payload differs from one that has one.",
            "with",
            "Another set, in place of a body.");

    static {
        SpringDocUtils.getConfig().addRequestWrapperToIgnore(RequestContext.class);
    }

    @Bean
    OpenAPI api(PublicUrl publicUrl) {
        return new OpenAPI()
                .info(new Info()
                        .title("negentropy-service")
                        .version("1")
                        .description("Tells two parties exactly how their copies of a large set differ."))
                .addServersItem(new Server().url(publicUrl.pathPrefix().isEmpty() ? "/" : publicUrl.pathPrefix()))
                .addSecurityItem(new SecurityRequirement().addList("token"))
                .components(new Components()
                        .addSecuritySchemes(
                                "token",
                                new SecurityScheme()
                                        .type(SecurityScheme.Type.HTTP)
                                        .scheme("bearer"))
                        .addResponses(
                                "Problem",
                                new ApiResponse()
                                        .description("A refusal")
                                        .content(new Content()
                                                .addMediaType(
                                                        "application/problem+json",
                                                        new MediaType().schema(new Schema<>().$ref("Problem"))))));
    }

    @Bean
    OpenApiCustomizer sharedParts() {
        return api -> {
            ModelConverters.getInstance(true).read(Problem.class).forEach(api.getComponents()::addSchemas);
            api.getPaths().values().forEach(path -> path.readOperations().forEach(ApiDocument::complete));
            api.setTags(null);
            Optional.ofNullable(api.getPaths().get("/")).map(PathItem::getGet).ifPresent(ApiDocument::completeRoot);
        };
    }

    /** Springdoc blocks: it scans the class path for its document, and reads Swagger UI's pages from the jar. */
    @Bean
    WebFilter offTheEventLoop() {
        return (exchange, chain) -> PATHS.stream()
                        .anyMatch(pattern ->
                                pattern.matches(exchange.getRequest().getPath().pathWithinApplication()))
                ? chain.filter(exchange).subscribeOn(Schedulers.boundedElastic())
                : chain.filter(exchange);
    }

    /** Springdoc's redirect names an absolute path, which would lose the prefix that a proxy has removed. */
    @Bean
    WebFilter relativeRedirect() {
        return (exchange, chain) -> {
            ServerHttpResponse response = exchange.getResponse();
            if (exchange.getRequest().getPath().pathWithinApplication().value().equals(EXPLORER)) {
                response.beforeCommit(() -> Mono.fromRunnable(() -> {
                    if (response.getHeaders().getLocation() != null) {
                        response.getHeaders().setLocation(URI.create("swagger-ui/index.html"));
                    }
                }));
            }
            return chain.filter(exchange);
        };
    }

    /** Adds what callers get who do not ask for the relay's description by its own media type. */
    private static void completeRoot(Operation root) {
        Content content = requireNonNull(root.getResponses().get("200")).getContent();
        content.addMediaType("application/json", requireNonNull(content.get("application/nostr+json")));
        content.addMediaType("text/html", new MediaType().schema(new StringSchema()));
    }

    private static void complete(Operation operation) {
        operation.getResponses().addApiResponse("default", new ApiResponse().$ref("Problem"));
        if (operation.getParameters() != null) {
            operation
                    .getParameters()
                    .forEach(parameter -> parameter.setDescription(
                            PARAMETERS.getOrDefault(parameter.getName(), parameter.getDescription())));
        }
    }
}
