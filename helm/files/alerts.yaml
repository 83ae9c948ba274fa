groups:
  - name: negentropy
    rules:
      - alert: NegentropyDown
        expr: absent(up{$release} == 1)
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No replica of negentropy-service answers.
          description: Look at the pods' events and logs. One that cannot reach PostgreSQL at start exits.
      - alert: NegentropyNotReady
        expr: >-
          sum by (namespace, job, pod)
          (rate(http_server_requests_seconds_count{$release, uri=~"/actuator/health.*", status="503"}[2m])) > 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.pod }} runs, but fails its readiness probe."
          description: It cannot reach PostgreSQL. It resumes by itself when it can, so restarting does not help.
      - alert: NegentropyServerErrors
        expr: >-
          sum by (namespace, job) (rate(http_server_requests_seconds_count{$release, uri!~"/actuator.*", status=~"5.."}[5m]))
          / sum by (namespace, job) (rate(http_server_requests_seconds_count{$release, uri!~"/actuator.*"}[5m]))
          > 0.05
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $value | humanizePercentage }} of requests fail."
          description: A 503 means that PostgreSQL is unavailable or that a limit is reached. Its answer says which.
      - alert: NegentropyDatabasePoolExhausted
        expr: min_over_time(negentropy_database_waiting{$release}[5m]) > 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: "Requests on {{ $labels.pod }} keep waiting for a database connection."
          description: PostgreSQL is slow, a caller is past its share, or spring.r2dbc.pool.max-size is too small.
      - alert: NegentropyIndexesThrashing
        expr: >-
          increase(negentropy_index_evictions_total{$release}[10m]) > 10
          and increase(negentropy_index_loads_total{$release}[10m]) > 10
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.pod }} keeps evicting indexes to load others."
          description: The indexes in use do not fit in negentropy.limits.index-memory. Raise the memory limit.
      - alert: NegentropyPeerFailing
        expr: max by (namespace, job, peer) (negentropy_peer_failing{$release}) == 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: "Syncing with the peer {{ $labels.peer }} fails."
          description: "GET /v1/admin/peers/{{ $labels.peer }}/runs says why."
