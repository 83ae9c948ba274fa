package example;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.Write;
import dev.negentropy.access.WritePolicy;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Refuses reactions, with a reason that a setting of its own can change. docs/security.md says how to build it. */
@Configuration
class NoReactions {

    private static final int REACTION = 7;

    @Bean
    WritePolicy noReactions(@Value("${example.reason:Reactions are not accepted}") String reason) {
        return (context, write) -> {
            if (write instanceof Write.OfEvent published && published.event().kind() == REACTION) {
                throw new Refusal(Refusal.Code.BLOCKED, reason);
            }
        };
    }
}
