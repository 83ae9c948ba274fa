package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.protocol.Id;
import dev.negentropy.protocol.IdShape;
import dev.negentropy.protocol.Items;
import dev.negentropy.records.SetRecord;
import dev.negentropy.records.io.RecordExport;
import dev.negentropy.testing.Api;
import dev.negentropy.testing.Records;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What {@code sync --delete} must never do to data. */
class SafeSyncTest extends CliTestBase {

    private final String name = Api.newSetName();
    private final String url = service + "/v1/sets/" + name;

    @Test
    void aReplacementOverThePayloadLimitLeavesEveryRecordThere() throws IOException {
        Records.store(api, name, Records.numbered(0, 1000, "old"));
        Map<Id, SetRecord> changed = Records.byId(Records.numbered(0, 1000, "new"));
        changed.putAll(Records.byId(Records.numbered(500, 501, "x".repeat((1 << 20) + 1))));

        run("sync", "--delete", fileOf(changed.values()), url).exits(2);

        assertThat(Records.in(api, name))
                .hasSize(1000)
                .containsEntry(Items.id(500), Records.of(Items.id(500), 500, "old"));
    }

    @Test
    void anExportThatWasCutShortIsStoppedByMaxDelete() throws IOException {
        String set = set(orders(0, 1000));
        String cut = file("cut.csv", orders(0, 100));

        run("sync", "--delete", "--max-delete", "5%", cut, set).fails("900 of 1,000", "5%", "--max-delete");
        run("sync", "--delete", "--max-delete", "899", "--dry-run", cut, set).fails("900 of 1,000");
        assertThat(payloads(set)).hasSize(1000);

        assertThat(run("sync", "--delete", "--max-delete", "900", "--json", cut, set)
                        .exits(0)
                        .json()
                        .get("verified")
                        .asBoolean())
                .isTrue();
        assertThat(payloads(set)).hasSize(100);
    }

    @Test
    void maxDeleteMustBeALimitAndNeedsDelete() throws IOException {
        String source = file("a.csv", orders(0, 1));

        run("sync", "--delete", "--max-delete", "some", source, url).fails("--max-delete", "0% to 100%");
        run("sync", "--max-delete", "5", source, url).fails("--delete, which was not given");
    }

    @ParameterizedTest
    @EnumSource(IdShape.class)
    void idsWhoseSumsAgreeAreFoundAndRepaired(IdShape shape) throws IOException {
        String first = service + "/v1/sets/" + api.newSet(shape.rowsWithout(1000, 500, 503));
        String file = file("rows.jsonl", Api.ndjson(shape.rowsWithout(1000, 501, 502)));
        api.add(name, shape.rowsWithout(1000, 501, 502)).ok();

        for (String second : List.of(file, url)) {
            assertThat(run("diff", "--ids-only", first, second).exits(1).err()).startsWith("2 added, 2 removed");
        }
        assertThat(run("sync", "--delete", first, url).exits(0).err()).startsWith("2 added, 2 deleted");
        api.assertIndexHolds(name, shape.rowsWithout(1000, 500, 503));
    }

    @Test
    void aCopyWithNoPayloadsDiffersAsItDoesInAnExactRestDiff() throws IOException {
        Records.store(api, name, Records.numbered(0, 3, "a"));
        String copy = fileOf(Records.numbered(0, 3, null));

        assertThat(run("diff", "--json", url, copy).exits(1).json().get("changed"))
                .hasSize(3);
        assertThat(api.post("/v1/sets/" + name + "/diff?exact=true", Api.NDJSON, Files.readString(Path.of(copy)))
                        .json()
                        .get("onlyInSet"))
                .hasSize(3);
        run("diff", "--ids-only", url, copy).exits(0);
    }

    private String fileOf(Collection<SetRecord> records) throws IOException {
        return file("records.jsonl", RecordExport.ndjson(List.copyOf(records)));
    }
}
