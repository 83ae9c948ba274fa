-- An item of the catalog starts with this hash of its set's name, by which the set is then looked up.
-- A name never changes, so the index adds nothing to the cost of a write.
CREATE INDEX sets_by_name_hash ON sets (substring(sha256(name::bytea) FOR 8));
