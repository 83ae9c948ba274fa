package dev.negentropy.relay.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.access.RequestContext;
import dev.negentropy.access.enforcement.Policies;
import dev.negentropy.access.moderation.Moderation;
import dev.negentropy.access.moderation.ModerationList;
import dev.negentropy.access.rules.RuleStore;
import dev.negentropy.nostr.Event;
import dev.negentropy.testing.Author;
import dev.negentropy.testing.TestService;
import org.junit.jupiter.api.Test;

class CurrentVisibilityTest {

    @Test
    void anAdminsChangeAppliesToTheNextPageOfAQuery() {
        TestService service = TestService.shared();
        Event note = Author.create().note(1);
        CurrentVisibility visibility = new CurrentVisibility(
                service.bean(Policies.class), service.bean(RuleStore.class), RequestContext.INTERNAL);
        assertThat(visibility.get().allows(note)).isTrue();

        service.bean(Moderation.class)
                .add(
                        RequestContext.INTERNAL,
                        ModerationList.BANNED_EVENTS,
                        note.id().toHex(),
                        "")
                .block();

        assertThat(visibility.get().allows(note)).isFalse();
    }
}
