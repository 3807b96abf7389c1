-- Format 3 adds these to format 2, and changes nothing that was there.

CREATE TABLE event_data (           -- what programs need of an event; its message is for people
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    seq    INTEGER NOT NULL,        -- of the event
    data   TEXT NOT NULL,           -- JSON, in SI
    PRIMARY KEY (run_id, seq)
);

CREATE TABLE settings (             -- that a run is to be analysed with; its highest id is current
    id       INTEGER PRIMARY KEY,
    run_id   INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    origin   TEXT NOT NULL,         -- start or reprocess
    settings TEXT NOT NULL          -- JSON
);
CREATE INDEX settings_by_run ON settings (run_id);
CREATE INDEX settings_by_origin ON settings (origin);

CREATE TABLE inputs (               -- what an analysis was made from, beside its version of the methods
    analysis_id  INTEGER PRIMARY KEY REFERENCES analyses ON DELETE CASCADE,
    samples      TEXT NOT NULL,     -- the run's digest
    amendment_id INTEGER NOT NULL,  -- its latest amendment that can change a result, or 0
    specimen_id  INTEGER NOT NULL,  -- or 0
    settings_id  INTEGER NOT NULL,  -- or 0
    lot          TEXT NOT NULL,     -- JSON: the pooled tests of its bolt lot; empty if it names none
    means        TEXT NOT NULL      -- JSON: the other runs' means behind its predictions; empty if it takes none
);

CREATE TABLE sources (              -- where an imported file was, so that no export overwrites it
    run_id INTEGER PRIMARY KEY REFERENCES runs ON DELETE CASCADE,
    path   TEXT NOT NULL
);

CREATE INDEX tests_by_status ON runs (status) WHERE kind <> 'jog' AND NOT (kind = 'run' AND roles = '{}');
