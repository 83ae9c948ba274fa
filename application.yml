# Every setting, at its default. This file is packaged in the jar. Override a setting with a flag
# (--server.port=9000), an environment variable (SERVER_PORT=9000) or an application.yml of your own
# in the working directory. Sizes are binary: 1MB is 1,048,576 bytes.

negentropy:
  # Holds the embedded database and the generated secrets.
  data-dir: ./data
  # The bearer token that may do everything. Left empty, one is generated into <data-dir>/admin-token.
  admin-token: ""
  # Where clients reach the service, such as https://sync.example/relay. Signed proofs and requests to
  # vanish must name it. Left empty, only this machine's loopback addresses and port count.
  public-url: ""
  # PostgreSQL is taken to be away when it has answered no probe for this long.
  database-timeout: 6s
  # On SIGTERM, how long readiness fails before the service stops taking requests.
  shutdown-delay: 0s

  # The origins whose pages may call the service or open a socket, such as https://app.example.
  allowed-origins: ["*"]
  # The addresses or CIDR ranges of proxies whose X-Forwarded-For header is believed.
  trusted-proxies: []

  identity:
    # The server's Nostr key, as 64 hex digits. Left empty, one is generated and kept in the database.
    secret-key: ""

  acl:
    # Events that match one of these need a grant. Each is a JSON string: '{"kinds": [5000]}'.
    protected-filters: []
    # Refuse every filter that overlaps a protected one unless a grant covers it whole.
    strict-filters: false

  # How many of each a minute, for one address and for one principal, on each replica.
  rate-limits:
    # New WebSockets.
    connections: 30000
    failed-authentications: 120
    # Socket messages and authenticated requests.
    messages: 3000000

  # Past a limit comes a refusal that names the setting.
  limits:
    # Our protocol replies are at most this long, unless the client asks for another frameSizeLimit.
    frame-size: 500000B
    # The largest frameSizeLimit that a client may ask for, and what it gets by asking for 0.
    max-frame-size: 16MB
    # One protocol message received. Sent as hex, its text may be twice as long.
    protocol-message: 16MB
    # The body of a REST request. Large ones wait in the temporary folder, not in memory.
    request-body: 64MB
    # The answer to a diff or a fetch, which also waits in the temporary folder.
    response-body: 1GB
    # One record's payload.
    payload: 1MB
    # Open reconciliation sessions, of all clients together.
    sessions: 50000
    # A session that gets no message for this long is closed.
    session-idle: 60s
    # Memory for indexes, the snapshots that sessions pin included: a share of the heap, or a size.
    index-memory: 50%
    # A client that stops sending its body, or reading our answer, is disconnected after this long.
    stall: 60s
    # What may wait to be sent to one socket. A client that falls further behind is disconnected.
    unsent: 32MB
    # What all sockets together may keep: messages half received or unsent, and open filters. A share of
    # the heap's size, though most of it is direct memory, or a size. Past it, the one that keeps most is dropped.
    socket-memory: 25%
    # A socket that sends nothing for this long, not even an answer to our pings, is closed.
    socket-idle: 90s

  relay:
    # Turn this off to serve only sets.
    enabled: true
    # What the relay says of itself (NIP-11).
    name: negentropy-service
    description: ""
    contact: ""
    icon: ""
    # The operator's Nostr key. Left empty, it is the server's.
    pubkey: ""
    # Any of 42 (AUTH), 45 (COUNT) and 77 (sync) to switch off.
    disabled-nips: []
    # Kinds that only their author and the keys in their p tags may read: [4, 1059] for a message relay.
    private-kinds: []
    require-auth-to-read: false
    require-auth-to-write: false
    # Clients are challenged as they connect if AUTH is required, or some events are private or protected.
    # Otherwise they are only when it matters, since some stall on a challenge that they do not answer.
    always-challenge: false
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
      # What one connection may hold open: subscriptions, the values that their filters list in all,
      # reconciliations, and keys that it has authenticated as.
      subscriptions: 200
      subscription-values: 250000
      sessions: 64
      keys: 64
      # Stored events sent for one filter, unless it lists ids.
      results: 5000
      # How far ahead an event may be dated.
      future: 15m

  # Peers, by id. docs/peers.md explains the fields.
  # peers:
  #   eu:
  #     url: wss://relay.example
  #     filters: ['{"kinds": [5000]}']
  #     tls:
  #       mode: system

  # What all peers' workers share.
  sync:
    # How long a peer may take over any one answer, and a whole run.
    timeout: 20s
    run-limit: 1h
    # Tries in one run after transient failures, and the wait before the second, which then doubles.
    attempts: 3
    backoff: 1s
    # After five failed runs in a row, a peer is left alone for this long between tries.
    rest: 2m
    # Runs kept for each peer.
    history: 100
    # How long after its replica has died a peer's worker moves to another.
    lease: 15s

  change-log:
    # How long a change feed can stay away and still resume, and an index lie unused and not be reloaded.
    retention: 24h

server:
  # Use 0.0.0.0 to accept connections from other machines.
  address: 127.0.0.1
  port: 8080
  # Spring would believe anyone's forwarded headers on Kubernetes. Use negentropy.trusted-proxies.
  forward-headers-strategy: none

spring:
  application:
    name: negentropy-service
  main:
    banner-mode: "off"
  netty:
    # Looking for leaked buffers takes a stack trace for one in every 128.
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
    # A misspelt, repeated or fractional field is an error, not a guess.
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
        # A failing peer makes us DEGRADED, which is still a 200.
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
  writer-with-order-by-keys: true
  default-produces-media-type: application/json

logging:
  level:
    org.flywaydb: warn
