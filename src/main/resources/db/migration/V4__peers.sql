CREATE TABLE peer_status (
    peer          text COLLATE "C" PRIMARY KEY,
    -- The replica that runs the peer's worker, for as long as it keeps renewing its lease.
    owner         uuid        NOT NULL,
    leased_until  timestamptz NOT NULL,
    following     boolean     NOT NULL DEFAULT false,
    -- Why the last run failed, and why the live link is down. Null while each is well.
    run_failure   text,
    live_failure  text,
    last_success  timestamptz,
    last_error    text,
    last_error_at timestamptz,
    reconnects    bigint      NOT NULL DEFAULT 0
) WITH (fillfactor = 30);

CREATE TABLE peer_runs (
    id              bigint GENERATED ALWAYS AS IDENTITY,
    peer            text COLLATE "C" NOT NULL,
    trigger         text        NOT NULL,
    created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_at      timestamptz,
    settled_at      timestamptz,
    abort_requested boolean     NOT NULL DEFAULT false,
    outcome         text,
    reason          text,
    -- JSON.
    counts          text,
    PRIMARY KEY (peer, id)
);

CREATE UNIQUE INDEX peer_runs_one_pending ON peer_runs (peer) WHERE started_at IS NULL AND settled_at IS NULL;
CREATE UNIQUE INDEX peer_runs_one_running ON peer_runs (peer) WHERE started_at IS NOT NULL AND settled_at IS NULL;

-- Events that a peer holds and we will not store.
CREATE TABLE peer_declined (
    peer      text COLLATE "C" NOT NULL,
    id        bytea       NOT NULL,
    retry_at  timestamptz NOT NULL,
    -- If a policy refused it: how far the audit log had got. A later change of rules may let it in.
    rules_seq bigint,
    PRIMARY KEY (peer, id)
);
