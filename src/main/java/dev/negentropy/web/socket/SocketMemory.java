package dev.negentropy.web.socket;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;

/**
 * Bounds what all sockets together keep in memory: messages half received or unsent, and the filters of subscriptions.
 * Each has limits of its own, but any number of them may be open. Past the bound, the one that keeps most is closed.
 */
final class SocketMemory {
    private final long bound;
    private final Set<Share> shares = new HashSet<>();
    private long total;

    SocketMemory(long bound) {
        this.bound = bound;
    }

    Share open(Channel channel) {
        Share share = new Share(channel);
        synchronized (this) {
            shares.add(share);
        }
        ChannelFutureListener forget = closed -> share.forget();
        channel.closeFuture().addListener(forget);
        return share;
    }

    /** One socket's part. */
    final class Share {
        private final Channel channel;
        private volatile boolean counted = true;
        private long bytes;

        private Share(Channel channel) {
            this.channel = channel;
        }

        /** Counts bytes as kept, or with a negative number, no longer. */
        void add(long more) {
            synchronized (SocketMemory.this) {
                if (counted) {
                    bytes += more;
                    total += more;
                }
                while (total > bound) {
                    Collections.max(shares, Comparator.comparingLong(share -> share.bytes))
                            .disconnect();
                }
            }
        }

        boolean isConnected() {
            return counted;
        }

        /** Drops the connection with all that is unsent, since a client that does not read would never see a reason. */
        void disconnect() {
            forget();
            channel.eventLoop()
                    .execute(() -> channel.close().addListener(ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE));
        }

        private void forget() {
            synchronized (SocketMemory.this) {
                if (shares.remove(this)) {
                    counted = false;
                    total -= bytes;
                }
            }
        }
    }
}
