package dev.negentropy.web.socket;

import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Set;

/**
 * Limits the memory of all sockets together: partly received and unsent messages, and subscriptions' filters. Each
 * socket has its own limits, but any number may be open. Over the limit, the one that uses most is closed.
 */
final class SocketMemory {
    private final long limit;
    private final Set<Share> shares = new HashSet<>();
    private long total;

    SocketMemory(long limit) {
        this.limit = limit;
    }

    Share open(Channel channel) {
        Share share = new Share(channel);
        synchronized (this) {
            shares.add(share);
        }
        ChannelFutureListener release = closed -> share.release();
        channel.closeFuture().addListener(release);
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

        /** Counts bytes as in use. A negative number releases them. */
        void add(long more) {
            synchronized (SocketMemory.this) {
                if (counted) {
                    bytes += more;
                    total += more;
                }
                while (total > limit) {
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
            release();
            channel.eventLoop()
                    .execute(() -> channel.close().addListener(ChannelFutureListener.FIRE_EXCEPTION_ON_FAILURE));
        }

        private void release() {
            synchronized (SocketMemory.this) {
                if (shares.remove(this)) {
                    counted = false;
                    total -= bytes;
                }
            }
        }
    }
}
