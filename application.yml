# Every setting, at its default. This file is packaged in the jar. Override a setting with a flag
# (--server.port=9000), an environment variable (SERVER_PORT=9000) or an application.yml of your own
# in the working directory. Sizes are binary: 1MB is 1,048,576 bytes.

negentropy:
  # Holds the embedded database and the generated secrets.
  data-dir: ./data
  # The bearer token that may do everything. Left empty, one is generated into <data-dir>/admin-token.
  admin-token: ""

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

  change-log:
    # How long a change feed can stay away and still resume.
    retention: 24h

server:
  # Use 0.0.0.0 to accept connections from other machines.
  address: 127.0.0.1
  port: 8080

spring:
  application:
    name: negentropy-service
  main:
    banner-mode: "off"
  r2dbc:
    # Set these three to use an external PostgreSQL in place of the embedded one.
    # url: r2dbc:postgresql://localhost:5432/negentropy
    # username: negentropy
    # password: ...
    pool:
      initial-size: 2
      max-size: 20
      # A request that finds no free connection for this long gets a 503.
      max-acquire-time: 10s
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
  # On a port of their own, the endpoints need no token.
  # server:
  #   port: 8081
  endpoints:
    web:
      exposure:
        include: health, prometheus
  endpoint:
    health:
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
