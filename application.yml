# Every setting, at its default. This file is packaged in the jar. Override a setting with a flag
# (--server.port=9000), an environment variable (SERVER_PORT=9000) or an application.yml of your own
# in the working directory. Sizes are binary: 1MB is 1,048,576 bytes.

negentropy:
  # Holds the embedded database and the generated secrets.
  data-dir: ./data
  # The bearer token with full access. If empty, one is generated in <data-dir>/admin-token.
  admin-token: ""
  # The URL that clients use, such as https://sync.example/relay. NIP-42, NIP-98 and NIP-62 events must
  # name it. If empty, only the loopback addresses with the server's port are accepted.
  public-url: ""
  # PostgreSQL is considered unavailable after this long without a successful probe.
  database-timeout: 6s
  # The statement_timeout of our connections, unless the server or the role has one. 0 is no limit.
  query-timeout: 10m
  # On SIGTERM, how long readiness fails before the service stops accepting requests.
  shutdown-delay: 0s

  # A folder of jars with policies of your own (docs/security.md). If empty, ./policies is used where it exists.
  policy-dir: ""

  # The origins whose pages may call the service or open a socket, such as https://app.example.
  allowed-origins: ["*"]
  # The addresses or CIDR ranges of proxies whose X-Forwarded-For header is trusted.
  trusted-proxies: []

  embedded-database:
    # PostgreSQL's cache, such as 1GB. If empty, a quarter of the memory that the heap leaves, from 128MB to 2GB.
    shared-buffers: ""

  # For the issuer that spring.security.oauth2.resourceserver.jwt names.
  jwt:
    # The maximum age of its cached keys, and so how long a key that it has withdrawn may still be accepted.
    key-cache: 1m
    # A request that needs its keys gets a 503 if they take longer to fetch.
    timeout: 5s

  identity:
    # The server's Nostr key, as 64 hex digits. If empty, one is generated and kept in the database.
    secret-key: ""

  acl:
    # Events that match one of these need a grant. Each is a JSON string: '{"kinds": [5000]}'.
    protected-filters: []
    # Refuse every filter that overlaps a protected one, unless one grant covers all of it.
    strict-filters: false

  # The maximum per minute, for each address and each principal, on each replica.
  rate-limits:
    # New WebSockets.
    connections: 30000
    failed-authentications: 120
    # Socket messages and authenticated requests.
    messages: 3000000

  replies:
    # Whether protocol replies are planned to save traffic (docs/reconciling.md). If false, they are the
    # reference implementation's. Any client finds the same differences either way.
    planned: true

  # A request that exceeds a limit gets an error that names the setting.
  limits:
    # The maximum size of a protocol reply, unless the client asks for another frameSizeLimit.
    frame-size: 500000B
    # The largest frameSizeLimit that a client may ask for, and what it gets by asking for 0.
    max-frame-size: 16MB
    # One protocol message received. Sent as hex, its text may be twice as long.
    protocol-message: 16MB
    # The body of a REST request. Large ones are buffered in temporary files.
    request-body: 64MB
    # The response to a diff or a fetch, which is also buffered in a temporary file.
    response-body: 1GB
    # The temporary files of all callers, of which one caller may use half. See docs/fairness.md.
    temporary-disk: 8GB
    # Open change feeds, of which one caller may have half.
    feeds: 100000
    # One record's payload.
    payload: 1MB
    # Open reconciliation sessions, of all clients together.
    sessions: 50000
    # A session that gets no message for this long is closed.
    session-idle: 60s
    # Memory for indexes, the snapshots that sessions pin included: a share of the heap, or a size.
    # A set or filter that does not fit is reconciled from PostgreSQL.
    index-memory: 50%
    # A client that stops sending its body, or reading the response, is disconnected after this long.
    stall: 60s
    # The send queue of one socket. A client that falls further behind is disconnected.
    unsent: 32MB
    # Memory for all sockets together: partly received and unsent messages, and open filters. A share of the
    # heap's size (though most is direct memory), or a size. Over the limit, the socket that uses most is closed.
    socket-memory: 25%
    # A socket that sends nothing for this long, not even a reply to a ping, is closed.
    socket-idle: 90s

  relay:
    # Turn this off to serve only sets.
    enabled: true
    # The relay information document (NIP-11).
    name: negentropy-service
    description: ""
    contact: ""
    icon: ""
    # The operator's Nostr key. If empty, it is the server's.
    pubkey: ""
    # Any of 42 (AUTH), 45 (COUNT), 67 (hints in EOSE) and 77 (sync) to switch off.
    disabled-nips: []
    # Kinds that only their author and the keys in their p tags may read: [4, 1059] for a message relay.
    private-kinds: []
    # Kinds whose content can be searched (NIP-50), such as [0, 1, 30023]. Stored events are indexed in the background.
    search-kinds: []
    # Compress the relay's messages for clients that offer it (permessage-deflate).
    compression: true
    require-auth-to-read: false
    require-auth-to-write: false
    # Clients are challenged as they connect if AUTH is required, or some events are private or protected.
    # Otherwise only when a request needs it, since some clients stall on a challenge that they do not answer.
    always-challenge: false
    # Each of these is off at 0, or when empty.
    spam:
      # New events of one author in a minute, on each replica.
      author-rate: 0
      # The size of all of one author's stored events.
      author-quota: 0B
      # Leading zero bits in an event's id (NIP-13).
      min-pow: 0
      # While keys are allow-listed, anyone may publish these kinds with an allowed key in a p tag: [4, 1059, 9735].
      inbox-kinds: []
    retention:
      # The pause between passes over the rules.
      interval: 1m
      # Each rule erases the events that match its filter and are too old, or beyond the newest so many.
      # rules:
      #   - filter: '{"kinds": [7]}'
      #     max-age: 90d
      #     max-count: 1000000
    limits:
      # One WebSocket message, and one event.
      message: 8MB
      event: 1MB
      # Tags in an event.
      tags: 20000
      # How deeply JSON may nest.
      json-depth: 32
      # Filters in one request.
      filters: 200
      # Per connection: open subscriptions, the total number of values in their filters, open
      # reconciliations, and authenticated keys.
      subscriptions: 200
      subscription-values: 250000
      sessions: 64
      keys: 64
      # Stored events sent for one filter, unless it lists ids.
      results: 5000
      # How far ahead an event may be dated.
      future: 15m

  evolu:
    # Be a relay for Evolu apps, at /evolu. They send no credential, so anyone who can connect can store data.
    enabled: false
    # What an owner may store, unless an admin has given its set a quotaBytes.
    quota: 1MB
    # No owner is created once there are this many. If empty, there is no limit.
    max-owners:
    # Serve only owners whose set exists, so that only admins and peers create them.
    only-existing-owners: false
    # Owners that one socket may subscribe to.
    subscriptions: 100

  # Peers, by id. docs/peers.md explains the fields.
  # peers:
  #   eu:
  #     url: wss://relay.example
  #     filters: ['{"kinds": [5000]}']
  #     tls:
  #       mode: system

  # Settings for all peers.
  sync:
    # The timeouts for one reply from a peer, and for a whole run.
    timeout: 20s
    run-limit: 1h
    # Attempts per run on transient failures, and the delay before the first retry, which then doubles.
    attempts: 3
    backoff: 1s
    # After five failed runs in a row, the delay between further runs.
    rest: 2m
    # Runs kept for each peer.
    history: 100
    # How long after its replica has died a peer's worker moves to another.
    lease: 15s

  change-log:
    # How long changes are kept. A feed that is further behind cannot resume, and an index is reloaded.
    retention: 24h

server:
  # Use 0.0.0.0 to accept connections from other machines.
  address: 127.0.0.1
  port: 8080
  # Spring would trust anyone's forwarded headers on Kubernetes. Use negentropy.trusted-proxies.
  forward-headers-strategy: none

spring:
  application:
    name: negentropy-service
  main:
    banner-mode: "off"
  netty:
    # Leak detection records a stack trace for one in every 128.
    leak-detection: disabled
  r2dbc:
    # Set these three to use an external PostgreSQL in place of the embedded one.
    # url: r2dbc:postgresql://localhost:5432/negentropy
    # username: negentropy
    # password: ...
    pool:
      initial-size: 0
      max-size: 20
      # A request that finds no free connection for this long gets a 503.
      max-acquire-time: 10s
  # Set these to accept JWTs, whose subjects can then be given grants.
  # security.oauth2.resourceserver.jwt:
  #   issuer-uri: https://login.example
  #   audiences: negentropy
  jackson:
    # Unknown and duplicate fields, and fractions in integer fields, are errors.
    read:
      strict-duplicate-detection: true
    deserialization:
      fail-on-unknown-properties: true
      accept-float-as-int: false
  web:
    resources:
      add-mappings: false

management:
  # On a port of their own, the endpoints need no token. It listens on server.address.
  # server:
  #   port: 8081
  endpoints:
    web:
      exposure:
        include: health, prometheus, peers
  endpoint:
    health:
      show-details: when-authorized
      status:
        # A failing peer makes the status DEGRADED, which is still a 200.
        order: down, out-of-service, degraded, up, unknown
      probes:
        enabled: true
      group:
        readiness:
          include: readinessState, r2dbc

springdoc:
  api-docs:
    enabled: true
  swagger-ui:
    enabled: true
    # Relative to the page, so that they hold under a proxy's path prefix.
    config-url: ../v3/api-docs/swagger-config
    url: ../v3/api-docs
    disable-swagger-default-url: true
  writer-with-order-by-keys: true
  default-produces-media-type: application/json

logging:
  level:
    io.zonky: warn
    org.flywaydb: warn
    org.springframework.boot.actuate.endpoint.web: warn
    org.springframework.data.repository.config: warn
