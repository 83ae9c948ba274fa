-- A set's row is also its write lock, which makes its versions rise in commit order.
CREATE TABLE sets (
    -- Never reused, so that a set made again under an old name is not mistaken for the old one.
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name        text COLLATE "C" NOT NULL UNIQUE,
    quota_bytes bigint,
    size        bigint NOT NULL DEFAULT 0,
    bytes       bigint NOT NULL DEFAULT 0,
    -- The sum of the records' ids, in hex. Every index is checked against it before it is used.
    id_sum      text   NOT NULL DEFAULT repeat('0', 64),
    -- Likewise the sum of a hash of each whole record, which tells apart what ids cannot.
    checksum    text   NOT NULL DEFAULT repeat('0', 64),
    -- How many records have been added or deleted, ever.
    version     bigint NOT NULL DEFAULT 0
) WITH (fillfactor = 70);

-- set_id has no foreign key, which would cost a lookup per record: every write holds the set's row.
CREATE TABLE records (
    set_id  bigint NOT NULL,
    -- The unsigned timestamp less 2^63, so that signed order here is unsigned order there.
    ts      bigint NOT NULL,
    id      bytea  NOT NULL,
    payload bytea,
    PRIMARY KEY (set_id, id)
-- Until a row has been vacuumed, reading it from an index also takes a visit to the table.
) WITH (autovacuum_vacuum_insert_scale_factor = 0.01);

-- Every row meets the condition. Only ordered reads repeat it, so no lookup by id can be planned on this
-- index, as it otherwise might be while the table is small, and then be kept while the table grows.
CREATE INDEX records_in_order ON records (set_id, ts, id) WHERE ts < 9223372036854775807;

-- One row holds up to a batch of changes, which have consecutive versions.
CREATE TABLE set_changes (
    set_id       bigint      NOT NULL,
    last_version bigint      NOT NULL,
    logged_at    timestamptz NOT NULL DEFAULT clock_timestamp(),
    added        boolean     NOT NULL,
    -- 40 bytes for each record: ts as in records, big-endian, then the id.
    items        bytea       NOT NULL,
    PRIMARY KEY (set_id, last_version)
);

-- Hashes do not compress.
ALTER TABLE set_changes ALTER items SET STORAGE EXTERNAL;

CREATE INDEX set_changes_by_age ON set_changes (logged_at);
