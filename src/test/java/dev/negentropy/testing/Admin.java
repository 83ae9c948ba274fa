package dev.negentropy.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.nostr.Event;
import java.util.Collection;
import java.util.List;
import java.util.stream.Collectors;

/** What tests ask of the admin API. */
public record Admin(Api api) {

    public record Key(String id, Api api) {}

    public Key newKey() {
        Reply created = api.post("/v1/admin/keys", "{\"name\":\"test\"}").expect(201);
        return new Key(created.text("/id"), api.withToken(created.text("/secret")));
    }

    /** The scope is a set's pattern, a filter, or empty. Returns the grant's id. */
    public String grant(String type, String principal, String capability, String scope) {
        String field =
                scope.isEmpty() ? "" : scope.startsWith("{") ? ",\"match\":" + scope : ",\"set\":\"" + scope + "\"";
        Reply reply = api.post(
                "/v1/admin/acl",
                "{\"principalType\":\"%s\",\"principal\":\"%s\",\"capability\":\"%s\"%s}"
                        .formatted(type, principal, capability, field));
        assertThat(reply.status()).as(reply::body).isIn(200, 201);
        return reply.text("/id");
    }

    public String grant(Key key, String capability, String scope) {
        return grant("key", key.id(), capability, scope);
    }

    public String grant(Author author, String capability, String scope) {
        return grant("pubkey", author.key(), capability, scope);
    }

    public void revoke(String grant) {
        api.delete("/v1/admin/acl/" + grant).expect(204);
    }

    public void publish(Collection<Event> events) {
        Reply reply =
                api.post("/v1/events", events.stream().map(Author::json).collect(Collectors.joining(",", "[", "]")));
        assertThat(reply.ok().each("/results", "/accepted")).as(reply::body).doesNotContain("false");
    }

    public void publish(Event... events) {
        publish(List.of(events));
    }
}
