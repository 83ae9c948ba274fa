ALTER TABLE sets ADD keyed boolean NOT NULL DEFAULT false;

-- The key in UTF-8, for a record of a keyed set. A record that has a key and no payload is a deletion.
ALTER TABLE records ADD key bytea;

CREATE UNIQUE INDEX records_by_key ON records (set_id, key) WHERE key IS NOT NULL;

-- In a keyed set, each item's key: a byte that is 1 for a deletion, the key's length in 2 bytes, and the key.
ALTER TABLE set_changes ADD keys bytea;

-- Versions that a keyed set was sent and that lost, so that a sync need not transfer them again.
CREATE TABLE superseded_ids (
    set_id     bigint      NOT NULL,
    id         bytea       NOT NULL,
    offered_at timestamptz NOT NULL DEFAULT now(),
    PRIMARY KEY (set_id, id)
);

CREATE INDEX superseded_ids_by_age ON superseded_ids (offered_at);
