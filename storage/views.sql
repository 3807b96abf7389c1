-- These hold nothing that cannot be worked out again, so they are no part of the format's version.
-- They are made again whenever they differ; ? stands for analysis.Version.
-- run_list and current_results are for users. The others serve those two, and may change.

CREATE TABLE settled (state TEXT NOT NULL); -- the state in which every result was last found up to date

CREATE TABLE retests (              -- a run that does not count, since another test of its specimen does
    run_id      INTEGER PRIMARY KEY,
    counted_run INTEGER NOT NULL
);

CREATE VIEW current_state AS        -- it changes with anything that can outdate a result
WITH tests AS NOT MATERIALIZED (SELECT status FROM runs WHERE kind <> 'jog' AND NOT (kind = 'run' AND roles = '{}'))
SELECT format('%d %d %d %d',
           (SELECT count(*) FROM tests WHERE status <> 'importing'),
           (SELECT count(*) FROM tests WHERE status = 'recording'),
           (SELECT max(id) FROM amendments),
           (SELECT max(id) FROM settings WHERE origin = 'reprocess')) AS inputs,
       format(' / %d', (SELECT max(id) FROM analyses)) AS analyses;

CREATE VIEW current_inputs AS       -- what each run's results should now be made from
SELECT r.id AS run_id, r.digest AS samples,
       coalesce((SELECT max(id) FROM amendments
                 WHERE run_id = r.id AND kind NOT IN ('exclude', 'include', 'discard', 'restore')), 0) AS amendment_id,
       coalesce((SELECT max(id) FROM specimens WHERE run_id = r.id), 0) AS specimen_id,
       coalesce((SELECT max(id) FROM settings WHERE run_id = r.id), 0) AS settings_id
FROM runs r;

CREATE VIEW all_runs AS             -- the discarded ones too
SELECT r.id, r.kind, r.status, r.reason, r.started, r.duration_s, r.operator, r.simulated, r.software,
       coalesce((SELECT roles FROM choices WHERE run_id = r.id ORDER BY id DESC LIMIT 1), r.roles) AS roles,
       r.source_name, r.source_digest, r.source_part, r.digest,
       coalesce(s.specimen, '') AS specimen, coalesce(s.series, '') AS series,
       coalesce(s.group_name, '') AS group_name, coalesce(s.document, '') AS specimen_document,
       coalesce((SELECT iif(kind = 'exclude', reason, '') FROM amendments
                 WHERE run_id = r.id AND kind IN ('exclude', 'include') ORDER BY id DESC LIMIT 1), '') AS excluded,
       coalesce((SELECT iif(kind = 'discard', reason, '') FROM amendments
                 WHERE run_id = r.id AND kind IN ('discard', 'restore') ORDER BY id DESC LIMIT 1), '') AS discarded,
       coalesce((SELECT counted_run FROM retests WHERE run_id = r.id), 0) AS counted_run,
       coalesce(
           (SELECT text FROM notes WHERE run_id = r.id AND kind = 'failure' AND withdrawn = '' ORDER BY id DESC LIMIT 1),
           -- A test that was continued may have its failure mode on an earlier run.
           (WITH RECURSIVE part (id) AS (
                SELECT r.id UNION SELECT CAST(name AS INTEGER) FROM part JOIN documents ON run_id = part.id AND kind = 'continues')
            SELECT text FROM part JOIN notes ON run_id = part.id WHERE kind = 'failure' AND withdrawn = '' ORDER BY notes.id DESC LIMIT 1),
           '') AS failure_mode,
       coalesce(g.operator, '') AS signed_by, coalesce(g.created, '') AS signed_at
FROM runs r
LEFT JOIN specimens s ON s.id = (SELECT max(id) FROM specimens WHERE run_id = r.id)
LEFT JOIN signatures g ON g.id = (SELECT max(id) FROM signatures WHERE run_id = r.id AND voided = '')
WHERE r.status <> 'importing';

CREATE VIEW current_analyses AS     -- a test's last run has its results
SELECT c.run_id, a.id, a.version < ? AS older_methods,
       coalesce((i.samples, i.amendment_id, i.specimen_id, i.settings_id)
             <> (c.samples, c.amendment_id, c.specimen_id, c.settings_id), 0) AS inputs_changed,
       coalesce(i.lot <> '' OR i.means <> '', 1) AS rests_on_others
FROM current_inputs c
JOIN analyses a ON a.id = (SELECT max(id) FROM analyses WHERE run_id = c.run_id)
LEFT JOIN inputs i ON i.analysis_id = a.id
WHERE NOT EXISTS (SELECT 1 FROM documents WHERE kind = 'continues' AND name = CAST(c.run_id AS TEXT));

CREATE VIEW run_list AS
SELECT r.id, kind, status, reason, started, duration_s, operator, simulated, software, roles,
       source_name, source_digest, source_part, digest, specimen, series, group_name, specimen_document,
       -- So "excluded = ''" picks the runs that count.
       iif(excluded = '' AND counted_run > 0, 'retested: run ' || counted_run || ' counts', excluded) AS excluded,
       a.id AS analysis_id,
       -- Results are outdated if their methods are older, or their own inputs have changed. SQL cannot pool a lot, so after
       -- an interrupted change it also marks each result that rests on other runs, or whose specimen has another run.
       a.id IS NOT NULL AND (older_methods OR inputs_changed OR (
           NOT EXISTS (SELECT 1 FROM settled, current_state WHERE state = inputs || analyses)
           AND (rests_on_others OR EXISTS (SELECT 1 FROM specimens o WHERE o.specimen = r.specimen AND o.run_id <> r.id)))) AS outdated,
       failure_mode, iif(inputs_changed, '', signed_by) AS signed_by, iif(inputs_changed, '', signed_at) AS signed_at,
       nullif(counted_run, 0) AS counted_run
FROM all_runs r
LEFT JOIN current_analyses a ON a.run_id = r.id
WHERE discarded = '';

CREATE VIEW current_results AS
SELECT r.id AS run_id, r.specimen, r.series, r.group_name, r.simulated, r.excluded, key, value, unit, uncertainty, r.outdated,
       detail ->> ('$.result.ranges."' || key || '"[0]') AS range_low, detail ->> ('$.result.ranges."' || key || '"[1]') AS range_high,
       detail -> '$.result.candidates' IS NOT NULL AND r.signed_at = '' AS needs_review, r.failure_mode, r.signed_by, r.counted_run
FROM run_list r JOIN results USING (analysis_id) JOIN analyses a ON a.id = r.analysis_id;
