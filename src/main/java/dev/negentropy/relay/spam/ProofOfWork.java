package dev.negentropy.relay.spam;

import dev.negentropy.access.Refusal;
import dev.negentropy.access.RequestContext;
import dev.negentropy.nostr.Event;
import dev.negentropy.protocol.Id;
import dev.negentropy.relay.store.IntakeRule;
import java.math.BigInteger;
import java.util.regex.Pattern;
import org.springframework.stereotype.Component;

/** Requires that an event's id starts with a number of zero bits (NIP-13). */
@Component
public class ProofOfWork implements IntakeRule {

    private static final String SETTING = SpamSettings.PREFIX + ".min-pow";
    private static final Pattern TARGET = Pattern.compile("\\d{1,3}");

    private final int required;

    ProofOfWork(SpamSettings settings) {
        this.required = settings.minPow();
    }

    public static boolean caused(Refusal refusal) {
        return SETTING.equals(refusal.details().get("setting"));
    }

    @Override
    public void check(RequestContext context, Event event) {
        if (required == 0 || context.isTrusted()) {
            return;
        }
        int difficulty = difficultyOf(event);
        if (difficulty < required) {
            throw new Refusal(
                            Refusal.Code.BLOCKED,
                            "The event's difficulty is " + difficulty + ", and " + required + " is required (" + SETTING
                                    + ")")
                    .with("setting", SETTING);
        }
    }

    /** An id that beats the target in its nonce tag did so by luck, so only the target counts. */
    private static int difficultyOf(Event event) {
        int zeros = Id.BYTES * Byte.SIZE - new BigInteger(1, event.id().toBytes()).bitLength();
        return event.tags().stream()
                .filter(tag -> tag.size() > 2
                        && tag.get(0).equals("nonce")
                        && TARGET.matcher(tag.get(2)).matches())
                .map(tag -> Integer.parseInt(tag.get(2)))
                .reduce(zeros, Math::min);
    }
}
