package dev.negentropy.web.sets;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Exchange;
import dev.negentropy.protocol.IdShape;
import dev.negentropy.protocol.Item;
import dev.negentropy.protocol.Items;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Reply;
import dev.negentropy.testing.TestService;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What a summary says about a set besides its totals. */
class SetStateTest {

    private final TestService service = TestService.shared();
    private final Api api = service.api();
    private final String set = Api.newSetName();
    private final String path = "/v1/sets/" + set;

    @Test
    void onlyASetThatHasHeldNothingCanBeginToBeFilled() {
        assertThat(api.put(path, "{\"filling\":true}").expect(201).text("/filling"))
                .isEqualTo("true");
        api.add(set, Items.numbered(0, 3)).ok();
        assertThat(api.put(path, "{\"filling\":true}").json().has("filling")).isTrue();

        assertThat(api.put(path, "{\"filling\":false}").json().has("filling")).isFalse();
        assertThat(api.put(path, "{\"filling\":true}").json().has("filling")).isFalse();
    }

    @Test
    void aSetThatWasEmptiedIsToldFromANewOne() {
        api.put(path, "{}").expect(201);
        assertThat(says("emptied")).isFalse();
        api.add(set, Items.numbered(0, 3)).ok();
        assertThat(says("emptied")).isFalse();
        api.remove(set, Items.numbered(0, 3)).ok();
        assertThat(says("emptied")).isTrue();
    }

    @ParameterizedTest
    @EnumSource(IdShape.class)
    void idsThatAreNotHashesAreNamedWithTheCureAndReconcileExactly(IdShape shape) {
        List<Item> theirs = shape.rowsWithout(1000, 500, 503);
        List<Item> ours = shape.rowsWithout(1000, 501, 502);
        api.add(set, theirs).ok();
        assertThat(api.get(path).json().path("patternedIds").asString("").contains("SHA-256"))
                .isEqualTo(shape != IdShape.HASH);

        service.database().sql("UPDATE sets SET patterned_ids = NULL WHERE name = '" + set + "'");
        assertThat(says("patternedIds")).as("as stored by the first release").isEqualTo(shape != IdShape.HASH);
        Exchange.between(ours, api.responder(path + "/reconcile")).assertFound(ours, theirs);
    }

    @Test
    void theWarningGoesOnceTheIndexFindsNoSuchIdLeft() {
        List<Item> numbered = IdShape.BIG_ENDIAN_NUMBER.rowsWithout(2);
        api.add(set, Items.numbered(0, 50)).ok();
        api.add(set, numbered).ok();
        api.remove(set, numbered).ok();
        assertThat(says("patternedIds")).isTrue();

        api.assertIndexHolds(set, Items.numbered(0, 50));

        assertThat(says("patternedIds")).isFalse();
    }

    @Test
    void anExactDiffTellsAMissingPayloadFromAnyOther() {
        api.post(path + "/records", Api.CSV, "id,payload\n" + Items.id(1) + ",a\n")
                .ok();
        String copy = "id\n" + Items.id(1) + "\n";

        api.post(path + "/diff", Api.CSV, copy).is("{\"onlyInSet\":[],\"onlyInOther\":[]}");
        Reply exact = api.post(path + "/diff?exact=true", Api.CSV, copy).ok();

        assertThat(exact.each("/onlyInSet", "/payload")).containsExactly("a");
        assertThat(exact.each("/onlyInOther", "/id"))
                .containsExactly(Items.id(1).toHex());
    }

    private boolean says(String field) {
        return api.get(path).ok().json().has(field);
    }
}
