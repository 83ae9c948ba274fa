-- The totals of the segments of a large set, from which it is reconciled without an index in memory. They can be made
-- again from records, so deleting a set's row here is safe.
CREATE TABLE set_sums (
    -- No foreign key: its check would lock the set's row while the sums are first made, and so stop its writers.
    set_id  bigint PRIMARY KEY,
    -- The point in set_changes that the blocks reflect. It lags after a write by a release without this table.
    version bigint NOT NULL,
    mark    bigint NOT NULL
) WITH (fillfactor = 70);

CREATE TABLE set_sum_blocks (
    set_id   bigint NOT NULL,
    -- The unsigned timestamp, big-endian, and the id from which the block reaches up to the next.
    start    bytea  NOT NULL,
    -- The class Block has the format.
    segments bytea  NOT NULL,
    PRIMARY KEY (set_id, start)
);

-- Sums do not compress, and a block is always smaller than a page.
ALTER TABLE set_sum_blocks ALTER segments SET STORAGE PLAIN;

-- What tells whether a removed event was among those that a reconciliation began with. An older release leaves them null.
ALTER TABLE event_removals ADD seq bigint, ADD kind integer, ADD pubkey bytea, ADD tags uuid[];
