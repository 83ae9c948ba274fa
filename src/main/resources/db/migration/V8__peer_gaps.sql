-- The run reached its end, but left out something that its reason names.
ALTER TABLE peer_runs ADD COLUMN incomplete boolean NOT NULL DEFAULT false;

-- The event was refused only for lack of a grant, so every run that skips it is incomplete.
ALTER TABLE peer_declined ADD COLUMN needs_grant boolean NOT NULL DEFAULT false;
