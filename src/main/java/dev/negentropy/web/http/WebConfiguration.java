package dev.negentropy.web.http;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.limits.Limits;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.MethodParameter;
import org.springframework.validation.Validator;
import org.springframework.web.reactive.BindingContext;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.result.method.SyncHandlerMethodArgumentResolver;
import org.springframework.web.reactive.result.method.annotation.ArgumentResolverConfigurer;
import org.springframework.web.server.ServerWebExchange;

@Configuration(proxyBeanMethods = false)
class WebConfiguration implements WebFluxConfigurer {

    @Override
    public void configureArgumentResolvers(ArgumentResolverConfigurer resolvers) {
        resolvers.addCustomResolver(new RequestContextResolver());
    }

    /** Routes check their own input. Given no validator, WebFlux would start Hibernate's, which is slow to load. */
    @Override
    public Validator getValidator() {
        return Validator.forType(Object.class, (target, errors) -> {});
    }

    @Bean
    NettyServerCustomizer disconnectStalledReaders(Limits limits) {
        return server -> server.doOnChannelInit(
                (observer, channel, address) -> channel.pipeline().addFirst(new StalledReaderHandler(limits.stall())));
    }

    private static final class RequestContextResolver implements SyncHandlerMethodArgumentResolver {

        @Override
        public boolean supportsParameter(MethodParameter parameter) {
            return parameter.getParameterType() == RequestContext.class;
        }

        @Override
        public Object resolveArgumentValue(
                MethodParameter parameter, BindingContext binding, ServerWebExchange exchange) {
            return exchange.getRequiredAttribute(AdmissionFilter.CONTEXT);
        }
    }
}
