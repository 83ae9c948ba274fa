-- What replicas pass each other for a moment. These tables are unlogged: they cost no flush to disk, are in no
-- backup or standby, and come back empty after a crash.

-- Sessions opened over REST, so that any replica can take their next message.
CREATE UNLOGGED TABLE rest_sessions (
    id               text COLLATE "C" PRIMARY KEY,
    owner            text        NOT NULL,
    -- What was asked for, as JSON.
    request          text        NOT NULL,
    size             integer     NOT NULL,
    frame_size_limit integer     NOT NULL,
    expires_at       timestamptz NOT NULL,
    rounds           bigint      NOT NULL DEFAULT 0,
    bytes_in         bigint      NOT NULL DEFAULT 0,
    bytes_out        bigint      NOT NULL DEFAULT 0
);

-- Ephemeral events on their way to other replicas' subscribers. No query reads them.
CREATE UNLOGGED TABLE passing_events (
    -- From the same log as events.seq.
    seq       bigint      PRIMARY KEY,
    logged_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    json      bytea       NOT NULL
);
