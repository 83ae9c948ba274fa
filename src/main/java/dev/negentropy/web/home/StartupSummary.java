package dev.negentropy.web.home;

import dev.negentropy.access.auth.AdminToken;
import dev.negentropy.access.auth.PublicUrl;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/** Ends a start by saying where the console, the API explorer and the admin token are. */
@Component
final class StartupSummary {

    private static final Logger log = LoggerFactory.getLogger(StartupSummary.class);
    private static final Set<String> EVERY_ADDRESS = Set.of("", "0.0.0.0", "::");

    private final PublicUrl publicUrl;
    private final AdminToken adminToken;
    private final String host;
    private final boolean hasExplorer;

    StartupSummary(
            PublicUrl publicUrl,
            AdminToken adminToken,
            @Value("${server.address}") String address,
            @Value("${springdoc.swagger-ui.enabled}") boolean hasExplorer) {
        this.publicUrl = publicUrl;
        this.adminToken = adminToken;
        this.host =
                EVERY_ADDRESS.contains(address) ? "localhost" : address.contains(":") ? "[" + address + "]" : address;
        this.hasExplorer = hasExplorer;
    }

    @EventListener(ApplicationReadyEvent.class)
    void print() {
        String url = publicUrl.configured().orElseGet(() -> publicUrl.direct(host));
        List<String> lines = new ArrayList<>(List.of("Ready", "  Console       " + url + "/console/"));
        if (hasExplorer) {
            lines.add("  API explorer  " + url + "/swagger-ui.html");
        }
        lines.add("  Admin token   " + adminToken.source());
        log.info("{}", String.join(System.lineSeparator(), lines));
    }
}
