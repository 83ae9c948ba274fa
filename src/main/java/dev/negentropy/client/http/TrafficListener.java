package dev.negentropy.client.http;

/** Counts traffic: messages and bodies, without their headers. It is called on the thread that makes the request. */
public interface TrafficListener {

    TrafficListener NONE = new TrafficListener() {};

    default void transferred(long bytesSent, long bytesReceived) {}

    /** A protocol message has been answered. */
    default void roundEnded() {}
}
