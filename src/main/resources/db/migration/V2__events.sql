-- One row. It is the lock that every change to events holds, which makes versions rise in commit order.
CREATE TABLE event_log (
    only_row        boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    version         bigint NOT NULL DEFAULT 0,
    -- How many events are stored.
    size            bigint NOT NULL DEFAULT 0,
    -- Removals up to this version may be gone from event_removals.
    trimmed_version bigint NOT NULL DEFAULT 0
) WITH (fillfactor = 10);

INSERT INTO event_log DEFAULT VALUES;

-- Text from clients is kept only inside json, as bytes, and is looked up only by hash. So it may be
-- of any length and hold U+0000, neither of which an index on text allows.
CREATE TABLE events (
    -- The version at which it was added. In this order, the table is its own log of additions.
    seq        bigint  PRIMARY KEY,
    created_at bigint  NOT NULL,
    expires_at bigint,
    kind       integer NOT NULL,
    id         bytea   NOT NULL UNIQUE,
    pubkey     bytea   NOT NULL,
    -- For replaceable and addressable kinds: a hash of the kind, the author and the d tag.
    address    uuid,
    -- A hash of each single-letter tag's name and value.
    tags       uuid[]  NOT NULL,
    json       bytea   NOT NULL
-- Until a row has been vacuumed, reading it from an index also takes a visit to the table.
) WITH (autovacuum_vacuum_insert_scale_factor = 0.01);

-- Most of an event is hashes, signatures and ciphertext, which do not compress.
ALTER TABLE events ALTER json SET STORAGE EXTERNAL, ALTER tags SET STORAGE EXTERNAL;

-- Read backwards, these give the order of NIP-01. They also hold all that a reconciliation needs.
CREATE INDEX events_by_time ON events (created_at, id DESC);
CREATE INDEX events_by_kind ON events (kind, created_at, id DESC);
CREATE INDEX events_by_author ON events (pubkey, created_at, id DESC);
CREATE UNIQUE INDEX events_by_address ON events (address) WHERE address IS NOT NULL;
CREATE INDEX events_by_expiry ON events (expires_at) WHERE expires_at IS NOT NULL;

CREATE TABLE event_tags (
    tag        uuid   NOT NULL,
    created_at bigint NOT NULL,
    seq        bigint NOT NULL,
    PRIMARY KEY (tag, created_at, seq)
);

CREATE TABLE event_removals (
    version    bigint      NOT NULL,
    logged_at  timestamptz NOT NULL DEFAULT clock_timestamp(),
    created_at bigint      NOT NULL,
    id         bytea       NOT NULL
);

CREATE INDEX event_removals_by_version ON event_removals (version);

-- What keeps deleted events from coming back. These outlive the requests that made them.
CREATE TABLE tombstones (
    -- A hash of what was deleted, and at whose request.
    key   uuid   PRIMARY KEY,
    -- It covers events created up to this time.
    until bigint NOT NULL
);
