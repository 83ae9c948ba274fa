package dev.negentropy.web.socket;

import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.embedded.EmbeddedChannel;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class SocketMemoryTest {
    private final SocketMemory memory = new SocketMemory(100);
    private final EmbeddedChannel hoarder = new EmbeddedChannel();
    private final EmbeddedChannel modest = new EmbeddedChannel();
    private final SocketMemory.Share hoarded = memory.open(hoarder);
    private final SocketMemory.Share kept = memory.open(modest);

    @Test
    void pastTheBoundTheSocketThatKeepsMostIsClosedWhoeverAsked() {
        hoarded.add(90);
        kept.add(10);
        assertThat(stillOpen()).containsExactly(hoarder, modest);

        kept.add(1);

        assertThat(hoarded.isConnected()).isFalse();
        assertThat(stillOpen()).containsExactly(modest);
    }

    @Test
    void whatAClosedSocketKeptIsFreedOnce() {
        hoarded.add(90);
        hoarder.close().syncUninterruptibly();
        hoarded.add(-90);

        kept.add(100);
        assertThat(stillOpen()).containsExactly(modest);
        kept.add(1);
        assertThat(stillOpen()).isEmpty();
    }

    private List<EmbeddedChannel> stillOpen() {
        hoarder.runPendingTasks();
        modest.runPendingTasks();
        return Stream.of(hoarder, modest).filter(EmbeddedChannel::isOpen).toList();
    }
}
