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

/** Addresses and CIDR ranges. Nothing here ever looks up a name. */
public final class AddressRanges {

    /** Shorthands such as {@code 10.1} are more often slips than meant. */
    private static final IPAddressStringParameters PLAIN = new IPAddressStringParameters.Builder()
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
        return Optional.ofNullable(new IPAddressString(text, PLAIN).getAddress())
                .filter(address -> !address.isPrefixed())
                .map(AddressRanges::unmapped)
                .map(IPAddress::toInetAddress);
    }

    /** Returns the one way in which we write an address or a range. */
    public static String canonical(String text) {
        return range(text).toCanonicalString();
    }

    public boolean contain(InetAddress address) {
        return ranges.elementContains(new IPAddressNetwork.IPAddressGenerator().from(address));
    }

    private static IPAddress range(String text) {
        IPAddress parsed = new IPAddressString(text, PLAIN).getAddress();
        if (parsed == null) {
            throw Refusal.invalid("value", Refusal.quote(text) + " is not an IP address or a CIDR range");
        }
        IPAddress plain = unmapped(parsed);
        return plain.isPrefixed() ? plain.toPrefixBlock() : plain;
    }

    /** An IPv4 address is the same one when it is written as IPv6. */
    private static IPAddress unmapped(IPAddress address) {
        return address.isIPv6() && address.toIPv6().isIPv4Mapped() ? address.toIPv4() : address;
    }
}
