package dev.negentropy.web.relay;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;

/** Marks routes that exist only while the relay is switched on. */
@Retention(RetentionPolicy.RUNTIME)
@ConditionalOnBooleanProperty("negentropy.relay.enabled")
@interface ConditionalOnRelay {}
