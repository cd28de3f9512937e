"""The tables. To change them, append a script to `MIGRATIONS`; never edit a released one.

Paths are BLOBs, since a file name need not be text. Times are seconds since the epoch.
"""

_VERSION_1 = """
CREATE TABLE inboxes (
    id INTEGER PRIMARY KEY,
    path BLOB NOT NULL UNIQUE,
    outbox BLOB NOT NULL,
    outbox_mount BLOB,                  -- the mount point that the outbox was last seen under
    heartbeat REAL NOT NULL DEFAULT 0,
    arriving INTEGER NOT NULL DEFAULT 0,
    left_alone TEXT NOT NULL DEFAULT '[]'
);
CREATE TABLE faults (
    inbox_id INTEGER NOT NULL REFERENCES inboxes,
    part TEXT NOT NULL,
    cause TEXT NOT NULL,
    since REAL NOT NULL,
    PRIMARY KEY (inbox_id, part)
);
CREATE TABLE documents (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    inbox_id INTEGER NOT NULL REFERENCES inboxes,
    path BLOB NOT NULL,                 -- where it was dropped, relative to the inbox
    search TEXT NOT NULL,
    claimed INTEGER NOT NULL DEFAULT 1, -- the file at that path is this document
    fingerprint TEXT NOT NULL,
    sha256 TEXT,
    state TEXT NOT NULL DEFAULT 'queued',
    pages INTEGER,
    found_at REAL NOT NULL,
    started_at REAL,
    finished_at REAL,
    changed_at REAL NOT NULL,
    not_before REAL NOT NULL DEFAULT 0,
    faults INTEGER NOT NULL DEFAULT 0,
    crashes INTEGER NOT NULL DEFAULT 0,
    cause TEXT NOT NULL DEFAULT '',
    cure TEXT NOT NULL DEFAULT '',
    note TEXT NOT NULL DEFAULT '',
    original BLOB,                      -- where the original is now
    result BLOB,
    result_sha256 TEXT,
    token TEXT,                         -- names the present job and its files
    decisions TEXT,                     -- the angles that this job was given
    outcome TEXT,                       -- what it came to, until that is delivered
    step TEXT,                          -- the journal of the delivery: these three
    stage BLOB,
    target BLOB
);
CREATE UNIQUE INDEX claims ON documents (inbox_id, path) WHERE claimed;
CREATE INDEX failures ON documents (inbox_id, path) WHERE state = 'failed';
CREATE INDEX work ON documents (inbox_id, state, id, not_before, pages);
CREATE INDEX by_state ON documents (state, changed_at, id, inbox_id, search);
CREATE INDEX by_time ON documents (changed_at, id, inbox_id, search);

CREATE TABLE reports (
    document_id INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    report TEXT NOT NULL
);
CREATE TABLE reviews (
    document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    page INTEGER NOT NULL,
    inbox_id INTEGER NOT NULL,
    confidence REAL NOT NULL,
    report TEXT NOT NULL,               -- what the vote said, before any decision
    applied REAL NOT NULL,              -- the skew that the present result corrects
    decision REAL,
    decided_at REAL,
    PRIMARY KEY (document_id, page)
);
CREATE INDEX undecided ON reviews (confidence, document_id, page, inbox_id, decision)
    WHERE decision IS NULL;

-- Counts that would be slow to count: 'state:queued', 'undecided', 'total:done', 'pages:turned'.
CREATE TABLE tallies (
    inbox_id INTEGER NOT NULL,
    name TEXT NOT NULL,
    value NUMERIC NOT NULL,
    PRIMARY KEY (inbox_id, name)
);
CREATE VIEW tally AS SELECT * FROM tallies;
CREATE TRIGGER tally_adds INSTEAD OF INSERT ON tally BEGIN
    INSERT INTO tallies VALUES (NEW.inbox_id, NEW.name, NEW.value)
    ON CONFLICT (inbox_id, name) DO UPDATE SET value = value + excluded.value;
END;
CREATE TRIGGER document_added AFTER INSERT ON documents BEGIN
    INSERT INTO tally VALUES (NEW.inbox_id, 'state:' || NEW.state, 1);
END;
CREATE TRIGGER document_moved AFTER UPDATE OF state ON documents BEGIN
    INSERT INTO tally VALUES (OLD.inbox_id, 'state:' || OLD.state, -1);
    INSERT INTO tally VALUES (NEW.inbox_id, 'state:' || NEW.state, 1);
END;
CREATE TRIGGER document_dropped AFTER DELETE ON documents BEGIN
    INSERT INTO tally VALUES (OLD.inbox_id, 'state:' || OLD.state, -1);
END;
CREATE TRIGGER review_added AFTER INSERT ON reviews BEGIN
    INSERT INTO tally VALUES (NEW.inbox_id, 'undecided', NEW.decision IS NULL);
END;
CREATE TRIGGER review_decided AFTER UPDATE OF decision ON reviews BEGIN
    INSERT INTO tally
    VALUES (NEW.inbox_id, 'undecided', (NEW.decision IS NULL) - (OLD.decision IS NULL));
END;
CREATE TRIGGER review_dropped AFTER DELETE ON reviews BEGIN
    INSERT INTO tally VALUES (OLD.inbox_id, 'undecided', -(OLD.decision IS NULL));
END;
"""

# Several originals may make several results, so both leave the document's row. SQLite before 3.35
# cannot drop a column, hence the new table.
_VERSION_2 = """
CREATE TABLE originals (
    id INTEGER PRIMARY KEY,
    document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    position INTEGER NOT NULL DEFAULT 1,
    is_back INTEGER NOT NULL DEFAULT 0, -- it belongs to the second pass of a duplex scan
    inbox_id INTEGER NOT NULL,
    path BLOB NOT NULL,                 -- where it was dropped, relative to the inbox
    claimed INTEGER NOT NULL DEFAULT 1, -- the file at that path is this original
    settled INTEGER NOT NULL DEFAULT 1,
    began_ns INTEGER NOT NULL DEFAULT 0,-- its ctime when it was first seen
    fingerprint TEXT NOT NULL,
    sha256 TEXT,
    pages INTEGER,
    put_away INTEGER NOT NULL DEFAULT 0,
    location BLOB,                      -- where it is now
    hidden BLOB                         -- where the scanner's own file waits to be deleted
);
INSERT INTO originals (document_id, inbox_id, path, claimed, fingerprint, sha256, pages, location)
    SELECT id, inbox_id, path, claimed, fingerprint, sha256, pages, original FROM documents;
CREATE TABLE results (
    id INTEGER PRIMARY KEY,
    document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    number INTEGER NOT NULL,            -- from 1; 0 is the file of dropped pages
    name BLOB,                          -- the name that it was meant to have
    pages TEXT,                         -- which of the scan's pages it holds, and turned how
    path BLOB NOT NULL,
    sha256 TEXT NOT NULL,
    token TEXT                          -- of the job whose delivery last dealt with it
);
INSERT INTO results (document_id, number, path, sha256)
    SELECT id, 1, result, coalesce(result_sha256, '') FROM documents WHERE result IS NOT NULL;
CREATE TABLE plans (
    document_id INTEGER PRIMARY KEY REFERENCES documents ON DELETE CASCADE,
    wanted TEXT NOT NULL,
    applied TEXT                        -- the plan that the results follow
);
ALTER TABLE reviews ADD COLUMN doubts TEXT NOT NULL DEFAULT '[]';

CREATE TABLE new_documents (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    inbox_id INTEGER NOT NULL REFERENCES inboxes,
    path BLOB NOT NULL,                 -- its name: that of its first original
    search TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'queued',
    pages INTEGER,
    found_at REAL NOT NULL,
    started_at REAL,
    finished_at REAL,
    changed_at REAL NOT NULL,
    not_before REAL NOT NULL DEFAULT 0,
    faults INTEGER NOT NULL DEFAULT 0,
    crashes INTEGER NOT NULL DEFAULT 0,
    cause TEXT NOT NULL DEFAULT '',
    cure TEXT NOT NULL DEFAULT '',
    note TEXT NOT NULL DEFAULT '',
    token TEXT,                         -- names the present job and its files
    outcome TEXT,                       -- what it came to, until that is delivered
    step TEXT,                          -- the journal of the delivery: these three
    stage BLOB,
    target BLOB,
    grouped INTEGER NOT NULL DEFAULT 1, -- no further file will join it
    group_note TEXT NOT NULL DEFAULT '',
    supersedes TEXT NOT NULL DEFAULT '',-- the results of its originals before they changed
    put_away_at REAL,                   -- set while its originals are watched for late changes
    revision INTEGER NOT NULL DEFAULT 0 -- counts the changes of its plan
);
INSERT INTO new_documents (
    id, inbox_id, path, search, state, pages, found_at, started_at, finished_at, changed_at,
    not_before, faults, crashes, cause, cure, note, token, outcome, step, stage, target
) SELECT
    id, inbox_id, path, search, state, pages, found_at, started_at, finished_at, changed_at,
    not_before, faults, crashes, cause, cure, note, token, outcome, step, stage, target
FROM documents;
DELETE FROM sqlite_sequence WHERE name = 'new_documents';
UPDATE sqlite_sequence SET name = 'new_documents' WHERE name = 'documents';
DROP TABLE documents;
ALTER TABLE new_documents RENAME TO documents;

CREATE INDEX originals_of ON originals (document_id, position);
CREATE INDEX paths ON originals (inbox_id, path);
CREATE UNIQUE INDEX claims ON originals (inbox_id, path) WHERE claimed;
CREATE INDEX results_of ON results (document_id, number);
CREATE INDEX work ON documents (inbox_id, state, id, not_before, pages);
CREATE INDEX by_state ON documents (state, changed_at, id, inbox_id, search);
CREATE INDEX by_time ON documents (changed_at, id, inbox_id, search);
CREATE INDEX watched ON documents (inbox_id) WHERE put_away_at IS NOT NULL;
CREATE INDEX superseding ON documents (id) WHERE supersedes != '';
CREATE TRIGGER document_added AFTER INSERT ON documents BEGIN
    INSERT INTO tally VALUES (NEW.inbox_id, 'state:' || NEW.state, 1);
END;
CREATE TRIGGER document_moved AFTER UPDATE OF state ON documents BEGIN
    INSERT INTO tally VALUES (OLD.inbox_id, 'state:' || OLD.state, -1);
    INSERT INTO tally VALUES (NEW.inbox_id, 'state:' || NEW.state, 1);
END;
CREATE TRIGGER document_dropped AFTER DELETE ON documents BEGIN
    INSERT INTO tally VALUES (OLD.inbox_id, 'state:' || OLD.state, -1);
END
"""

_VERSION_3 = """
-- The name of the daemon's own copy of the file, in the inbox's work folder.
ALTER TABLE originals ADD COLUMN copy BLOB;
-- A short digest of each page, by which a longer version of the same scan is known.
ALTER TABLE originals ADD COLUMN page_digests TEXT;
-- The file cannot be read as a scan. This is found out early only for duplex.
ALTER TABLE originals ADD COLUMN damaged INTEGER NOT NULL DEFAULT 0;
-- The original of which this is a longer version, until it has taken that one's place.
ALTER TABLE originals ADD COLUMN grown_from INTEGER REFERENCES originals ON DELETE SET NULL;
-- Why a person should check that its files belong together.
ALTER TABLE documents ADD COLUMN group_doubt TEXT NOT NULL DEFAULT '';
CREATE INDEX copies ON originals (copy) WHERE copy IS NOT NULL;
CREATE INDEX grown ON originals (grown_from) WHERE grown_from IS NOT NULL;
CREATE INDEX contents ON originals (sha256);
CREATE INDEX fingerprints ON originals (inbox_id, fingerprint) WHERE claimed;
CREATE INDEX result_contents ON results (sha256);

CREATE TABLE names (                    -- every name that a result of the document has had
    document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    path BLOB NOT NULL,
    pages TEXT,                         -- the numbers of the pages that it last stood for
    taken INTEGER NOT NULL DEFAULT 0,   -- it had left the outbox when it was superseded
    PRIMARY KEY (document_id, path)
);
INSERT OR REPLACE INTO names SELECT document_id, path, nullif(
    (SELECT json_group_array(json_extract(value, '$.page')) FROM json_each(results.pages)), '[]'
), 0 FROM results WHERE number;
CREATE TABLE barcodes (
    document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    barcode TEXT NOT NULL COLLATE NOCASE,
    PRIMARY KEY (document_id, barcode)
);
CREATE INDEX scans_with ON barcodes (barcode);
INSERT OR IGNORE INTO barcodes SELECT document_id, atom
    FROM plans, json_tree(plans.applied) WHERE key = 'barcode' AND atom != '';
CREATE TABLE slips (
    inbox_id INTEGER NOT NULL REFERENCES inboxes,
    folder BLOB NOT NULL,
    reason TEXT NOT NULL,               -- what went wrong
    ended REAL NOT NULL,                -- the ctime of the last file that has been grouped since
    pages INTEGER,                      -- of that file, if it could be read
    mismatch INTEGER NOT NULL,          -- that file's document failed for its page counts
    document_id INTEGER NOT NULL,       -- that file's document
    PRIMARY KEY (inbox_id, folder)
);
CREATE TABLE skipped (                  -- files whose results another program had made
    inbox_id INTEGER NOT NULL REFERENCES inboxes,
    path BLOB NOT NULL,
    fingerprint TEXT NOT NULL,
    PRIMARY KEY (inbox_id, path)
);
CREATE TABLE mounts (                   -- the mount point that each folder was last seen under
    inbox_id INTEGER NOT NULL REFERENCES inboxes,
    folder BLOB NOT NULL,
    mount BLOB NOT NULL,
    PRIMARY KEY (inbox_id, folder)
);
INSERT INTO mounts SELECT id, outbox, outbox_mount FROM inboxes WHERE outbox_mount IS NOT NULL;
UPDATE inboxes SET outbox_mount = NULL
"""

# The open pages of an older ledger get no rank here. `Reviews.arrange_unranked` finds them by that.
_VERSION_4 = """
-- The place in the queue, from ranks.py.
ALTER TABLE reviews ADD COLUMN rank INTEGER;
-- The page that stands for this one in the queue, which may be itself. It is NULL once decided.
ALTER TABLE reviews ADD COLUMN stand_in INTEGER;
-- The pages of a scan that took one answer together have the same number here.
ALTER TABLE reviews ADD COLUMN answer INTEGER;
DROP INDEX undecided;
CREATE INDEX queue ON reviews (rank, confidence, document_id, page, inbox_id, stand_in)
    WHERE stand_in = page;
CREATE TRIGGER question_added AFTER INSERT ON reviews WHEN NEW.stand_in IS NEW.page BEGIN
    INSERT INTO tally VALUES (NEW.inbox_id, 'questions', 1);
END;
CREATE TRIGGER question_changed AFTER UPDATE OF stand_in ON reviews BEGIN
    INSERT INTO tally
    VALUES (NEW.inbox_id, 'questions', (NEW.stand_in IS NEW.page) - (OLD.stand_in IS OLD.page));
END;
CREATE TRIGGER question_dropped AFTER DELETE ON reviews WHEN OLD.stand_in IS OLD.page BEGIN
    INSERT INTO tally VALUES (OLD.inbox_id, 'questions', -1);
END;
UPDATE reviews SET stand_in = page WHERE decision IS NULL
"""

_VERSION_5 = """
-- What was read from the result for its name, as a JSON object.
ALTER TABLE results ADD COLUMN fields TEXT NOT NULL DEFAULT '{}';
-- When `keep_days` had dealt with all that was put away for the document.
ALTER TABLE documents ADD COLUMN tidied_at REAL;
CREATE INDEX untidied ON documents (inbox_id, finished_at) WHERE tidied_at IS NULL;

CREATE TABLE receivers (                -- those that the inbox's daemon last started with
    inbox_id INTEGER NOT NULL REFERENCES inboxes,
    receiver TEXT NOT NULL,             -- its key: 'after' or 'webhook'
    told INTEGER NOT NULL DEFAULT 0,
    failed_tries INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (inbox_id, receiver)
);
CREATE TABLE events (                   -- what a receiver has yet to accept
    id INTEGER PRIMARY KEY,
    inbox_id INTEGER NOT NULL,
    receiver TEXT NOT NULL,
    event_id TEXT NOT NULL,             -- the id in the object
    document_id INTEGER NOT NULL,       -- the event outlives that row
    subject TEXT NOT NULL,              -- what the log and `status` call it
    body TEXT NOT NULL,                 -- the JSON object
    follows TEXT NOT NULL,              -- the ids of the events that it supersedes
    added_at REAL NOT NULL,
    awaits_originals INTEGER NOT NULL,  -- the originals are still being put away
    not_before REAL NOT NULL,
    tries INTEGER NOT NULL DEFAULT 0,   -- since the daemon started
    cause TEXT NOT NULL DEFAULT '',     -- why the last try failed
    failing_since REAL,
    UNIQUE (event_id, receiver),
    FOREIGN KEY (inbox_id, receiver) REFERENCES receivers ON DELETE CASCADE
);
CREATE INDEX untold ON events (inbox_id, receiver, tries, id);
CREATE INDEX awaiting ON events (document_id) WHERE awaits_originals;
CREATE TABLE published (                -- a document's results as of its last events
    document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    event_id TEXT,                      -- of the event that told of it, if there was a receiver
    path BLOB NOT NULL,
    sha256 TEXT NOT NULL,
    pages TEXT,                         -- their numbers in this document, if those are known
    originals INTEGER NOT NULL          -- how many files the scan had
);
CREATE INDEX published_of ON published (document_id);
INSERT INTO published SELECT document_id, NULL, path, sha256, nullif(
    (SELECT json_group_array(json_extract(value, '$.page')) FROM json_each(results.pages)), '[]'
), (SELECT count(*) FROM originals WHERE originals.document_id = results.document_id)
FROM results WHERE number;
-- A grown scan that becomes a new document will supersede the results of the shorter one.
CREATE TRIGGER original_grown AFTER UPDATE OF grown_from ON originals
WHEN OLD.grown_from IS NOT NULL AND NEW.grown_from IS NULL BEGIN
    INSERT INTO published SELECT NEW.document_id, event_id, path, sha256, NULL, originals
    FROM published WHERE document_id != NEW.document_id
        AND document_id = (SELECT document_id FROM originals WHERE id = OLD.grown_from);
END
"""

_VERSION_6 = """
CREATE TABLE chosen_names (             -- what people have called the scan's documents
    document_id INTEGER NOT NULL REFERENCES documents ON DELETE CASCADE,
    name TEXT NOT NULL,
    pages TEXT NOT NULL                 -- the numbers of the pages that it was given to
);
CREATE INDEX chosen_for ON chosen_names (document_id);
-- When delivery should give the results their chosen names.
ALTER TABLE documents ADD COLUMN rename_at REAL;
CREATE INDEX renames ON documents (inbox_id, rename_at) WHERE rename_at IS NOT NULL;
-- The chosen name that delivery has dealt with.
ALTER TABLE results ADD COLUMN chosen TEXT NOT NULL DEFAULT '';
-- The journal of a renaming: the path that the file is being given.
ALTER TABLE results ADD COLUMN new_path BLOB;
-- The fingerprint of the file at `path`, which spares reading it to see that it is there.
ALTER TABLE results ADD COLUMN written TEXT;
-- A person has asked for it to be made and delivered again.
ALTER TABLE results ADD COLUMN again INTEGER NOT NULL DEFAULT 0;
-- A file has been delivered to the same path since, which is news even with the same bytes.
ALTER TABLE published ADD COLUMN is_repeated INTEGER NOT NULL DEFAULT 0;
DROP TRIGGER original_grown;
CREATE TRIGGER original_grown AFTER UPDATE OF grown_from ON originals
WHEN OLD.grown_from IS NOT NULL AND NEW.grown_from IS NULL BEGIN
    INSERT INTO published (document_id, event_id, path, sha256, originals)
    SELECT NEW.document_id, event_id, path, sha256, originals
    FROM published WHERE document_id != NEW.document_id
        AND document_id = (SELECT document_id FROM originals WHERE id = OLD.grown_from);
END;

-- The document that a longer version of the scan has become, and whether it is delivered.
ALTER TABLE documents ADD COLUMN successor INTEGER;
ALTER TABLE documents ADD COLUMN is_superseded INTEGER NOT NULL DEFAULT 0;
CREATE INDEX successors ON documents (successor) WHERE successor IS NOT NULL;
UPDATE documents SET successor = (
    SELECT min(later.id) FROM documents AS later INDEXED BY superseding
    WHERE later.supersedes != '' AND later.id > documents.id
        AND later.inbox_id = documents.inbox_id AND later.path = documents.path
        AND (SELECT count(*) FROM originals WHERE document_id = later.id)
            >= (SELECT count(*) FROM originals WHERE document_id = documents.id)
) WHERE note LIKE 'superseded, as the original changed%';
UPDATE documents SET is_superseded = 1
WHERE successor IN (SELECT document_id FROM results);

CREATE TABLE entries (                  -- the results that can be found
    result_id INTEGER PRIMARY KEY REFERENCES results ON DELETE CASCADE,
    inbox_id INTEGER NOT NULL,
    found_at REAL NOT NULL,             -- of its scan
    holds TEXT NOT NULL                 -- what `words` has of it: 'nothing', 'names' or 'text'
);
CREATE INDEX holding ON entries (inbox_id, holds);
INSERT INTO entries SELECT results.id, inbox_id, found_at, 'nothing'
    FROM results JOIN documents ON documents.id = document_id WHERE number AND NOT is_superseded;
-- Its rowid is the result's id. words.py makes the first two columns of the names and of `text`.
CREATE VIRTUAL TABLE words USING fts5 (names, body, text UNINDEXED, tokenize = ascii, prefix = 3);
CREATE TRIGGER entry_dropped AFTER DELETE ON entries BEGIN
    DELETE FROM words WHERE rowid = OLD.result_id;
END;
-- How often text was cleared from `words` since its segments were merged, which removes all trace.
ALTER TABLE inboxes ADD COLUMN traces INTEGER NOT NULL DEFAULT 0
"""

MIGRATIONS: tuple[str, ...] = (
    _VERSION_1,
    _VERSION_2,
    _VERSION_3,
    _VERSION_4,
    _VERSION_5,
    _VERSION_6,
)
"""Script n takes a ledger from version n to version n + 1. An empty file has version 0."""
