-- What admins manage: API keys, grants, moderation, the identity and peers. Every replica holds it all in memory.
CREATE TABLE rules (
    kind  text COLLATE "C" NOT NULL,
    key   text COLLATE "C" NOT NULL,
    -- JSON, as text because jsonb refuses U+0000.
    value text NOT NULL,
    PRIMARY KEY (kind, key)
);

-- Every admin change, numbered in commit order. Replicas also follow it to learn which rules to read again.
CREATE TABLE audit_log (
    seq     bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at      timestamptz NOT NULL DEFAULT clock_timestamp(),
    actor   text        NOT NULL,
    address text,
    action  text        NOT NULL,
    kind    text COLLATE "C" NOT NULL,
    key     text COLLATE "C" NOT NULL,
    -- JSON, with no secrets.
    detail  text        NOT NULL
);

-- Signed HTTP requests (NIP-98) that have been served and are still fresh enough to be replayed.
CREATE TABLE used_proofs (
    signature  text COLLATE "C" PRIMARY KEY,
    expires_at timestamptz NOT NULL
);
