package dev.negentropy.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.negentropy.client.RemoteSet;
import dev.negentropy.testing.Records;
import java.io.IOException;
import java.net.URI;
import org.junit.jupiter.api.Test;

class KeyedSetsTest extends CliTestBase {

    private static final String HEADER = "key,timestamp,payload,deleted\n";

    @Test
    void aFileOfVersionsIsImportedComparedSyncedAndExported() throws IOException {
        String url = newUrl();
        run("import", file("first.csv", HEADER + "a,1,old,\na,2,milk,\nb,5,eggs,\n"), url)
                .exits(0);
        String edits = file("edits.csv", HEADER + "a,3,,true\nb,4,stale,\n");

        assertThat(run("diff", url, edits).exits(1).out())
                .isEqualTo("~ a 2 \"milk\" -> 3 deleted\n~ b 5 \"eggs\" -> 4 \"stale\"\n");
        assertThat(run("sync", "--dry-run", edits, url).exits(0).out()).isEqualTo("~ a 2 \"milk\" -> 3 deleted\n");
        run("sync", "--delete", "--dry-run", edits, url).fails("would merge", "cannot drop");
        assertThat(run("sync", edits, url).exits(0).err()).startsWith("1 added");
        assertThat(run("import", edits, url).exits(0).err()).contains("1 already there", "1 superseded");

        String backup = folder.resolve("backup.csv").toString();
        String copy = newUrl();
        run("export", url, backup).exits(0);
        run("sync", backup, copy).exits(0);
        run("diff", url, copy).exits(0);
        assertThat(RemoteSet.at(URI.create(copy), api.token()).get("b")).contains(Records.version("b", 5, "eggs"));
        assertThat(RemoteSet.at(URI.create(copy), api.token()).get("a")).isEmpty();
    }

    @Test
    void aVersionInAFileNeedsATimestamp() throws IOException {
        run("import", file("a.csv", "key,payload\na,b\n"), newUrl()).fails("Line 2", "needs a timestamp");
    }
}
