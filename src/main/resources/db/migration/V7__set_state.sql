-- Whether the set is still being filled for the first time. Its copies delete nothing meanwhile.
ALTER TABLE sets ADD filling boolean NOT NULL DEFAULT false;

-- Whether its ids show a pattern that hashes do not have. Null until they have been examined.
-- It is only shown in summaries: each index examines its own ids.
ALTER TABLE sets ADD patterned_ids boolean;
