package dev.negentropy.web.spool;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import org.junit.jupiter.api.Test;

class SpoolFileTest {

    @Test
    void anInterruptedReaderTakesNothingFromTheNext() throws IOException {
        SpoolFile file = new SpoolFile();
        file.append(new byte[] {1, 2, 3, 4}, 0, 4);
        try (InputStream cancelled = file.open();
                InputStream next = file.open()) {
            Thread.currentThread().interrupt();
            assertThat(cancelled.readNBytes(2)).containsExactly(1, 2);

            assertThat(next.available()).isEqualTo(4);
            assertThat(next.readAllBytes()).containsExactly(1, 2, 3, 4);
        } finally {
            Thread.interrupted();
            file.close();
        }
    }
}
