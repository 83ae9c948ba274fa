package dev.negentropy.access.limits;

import dev.negentropy.access.Refusal;
import inet.ipaddr.IPAddress;
import inet.ipaddr.IPAddressNetwork;
import inet.ipaddr.IPAddressString;
import inet.ipaddr.IPAddressStringParameters;
import inet.ipaddr.format.util.DualIPv4v6Tries;
import java.net.InetAddress;
import java.util.Collection;
import java.util.Optional;

/** A set of addresses and CIDR ranges. It never does a DNS lookup. */
public final class AddressRanges {

    /** Rejects shorthands such as {@code 10.1}, which are usually typing errors. */
    private static final IPAddressStringParameters STRICT_SYNTAX = new IPAddressStringParameters.Builder()
            .allow_inet_aton(false)
            .allowEmpty(false)
            .allowAll(false)
            .allowSingleSegment(false)
            .allowPrefixOnly(false)
            .allowMask(false)
            .setRangeOptions(IPAddressStringParameters.RangeParameters.NO_RANGE)
            .toParams();

    private final DualIPv4v6Tries ranges = new DualIPv4v6Tries();

    public AddressRanges(Collection<String> texts) {
        texts.forEach(text -> ranges.add(range(text)));
    }

    /** Returns a single address, if that is what the text is. */
    public static Optional<InetAddress> address(String text) {
        return Optional.ofNullable(new IPAddressString(text, STRICT_SYNTAX).getAddress())
                .filter(address -> !address.isPrefixed())
                .map(AddressRanges::unmapped)
                .map(IPAddress::toInetAddress);
    }

    /** Returns the canonical form of an address or a range. */
    public static String canonical(String text) {
        return range(text).toCanonicalString();
    }

    public boolean contains(InetAddress address) {
        return ranges.elementContains(new IPAddressNetwork.IPAddressGenerator().from(address));
    }

    private static IPAddress range(String text) {
        IPAddress parsed = new IPAddressString(text, STRICT_SYNTAX).getAddress();
        if (parsed == null) {
            throw Refusal.invalid("value", Refusal.quote(text) + " is not an IP address or a CIDR range");
        }
        IPAddress plain = unmapped(parsed);
        return plain.isPrefixed() ? plain.toPrefixBlock() : plain;
    }

    /** Converts an IPv4-mapped IPv6 address to IPv4, so that both forms are equal. */
    private static IPAddress unmapped(IPAddress address) {
        return address.isIPv6() && address.toIPv6().isIPv4Mapped() ? address.toIPv4() : address;
    }
}
