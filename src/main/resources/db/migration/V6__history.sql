-- A database goes back in time when a backup is restored, or a standby that lacks the last commits is promoted. It
-- then gives old version numbers to new changes. So each change also gets a random mark, which is never given again.

-- The mark of the last entry in set_changes that has one, or the one that the set was created with.
-- It is 0 in a set that has only been written by a release without marks.
ALTER TABLE sets ADD mark bigint NOT NULL DEFAULT 0;

-- The set's mark before and after the entry. A release without marks writes neither, and leaves the set's as it is.
ALTER TABLE set_changes ADD previous_mark bigint, ADD mark bigint;

-- Each commit replaces it. A release without marks advances the version alone.
ALTER TABLE event_log ADD mark bigint NOT NULL DEFAULT (random() * 2 ^ 62)::bigint;

-- The marks that event_log has had, each with the last version at which it had it.
CREATE TABLE event_marks (
    last_version bigint      PRIMARY KEY,
    mark         bigint      NOT NULL,
    replaced_at  timestamptz NOT NULL DEFAULT clock_timestamp()
);
