-- The newest version that each address had when it was deleted, erased or expired. Older versions stay out.
CREATE TABLE removed_versions (
    address    uuid   PRIMARY KEY,
    created_at bigint NOT NULL,
    id         bytea  NOT NULL
);

-- The bytes of JSON that an author has stored. A row is made when a quota first needs it, and every write and removal
-- keeps it current from then on, with or without a quota.
CREATE TABLE author_usage (
    pubkey bytea  PRIMARY KEY,
    bytes  bigint NOT NULL
) WITH (fillfactor = 50);

-- For each retention rule with a greatest count, the newest event that it has removed. No older one is taken.
CREATE TABLE retention_cutoffs (
    -- A hash of the rule's filter and count.
    rule       bytea  PRIMARY KEY,
    created_at bigint NOT NULL,
    id         bytea  NOT NULL
);

-- The search index (NIP-50). The service splits and hashes the text, so no extension, locale or encoding is involved.
CREATE TABLE event_terms (
    seq        bigint   PRIMARY KEY,
    created_at bigint   NOT NULL,
    terms      bigint[] NOT NULL
);

-- Hashes do not compress.
ALTER TABLE event_terms ALTER terms SET STORAGE EXTERNAL;

CREATE INDEX event_terms_by_time ON event_terms (created_at);
-- Every search reads the whole pending list, and the write that fills it waits while it is merged.
CREATE INDEX event_terms_by_term ON event_terms USING gin (terms) WITH (gin_pending_list_limit = 2048);

-- Every event of the kind with a seq up to this version is in event_terms.
CREATE TABLE search_progress (
    kind    integer PRIMARY KEY,
    version bigint  NOT NULL
) WITH (fillfactor = 10);

-- A GIN index is read only by bitmap scans, which the service's sessions turn off for all other queries.
CREATE FUNCTION events_with_terms(wanted bigint[]) RETURNS TABLE (seq bigint, created_at bigint)
    LANGUAGE sql STABLE SET enable_bitmapscan = on
    AS 'SELECT seq, created_at FROM event_terms WHERE terms @> wanted';
