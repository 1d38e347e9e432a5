"""The tables of the records. A released migration never changes: add another to the end."""

from collections.abc import Callable

from engine.records.findings import add_first_findings
from engine.records.first_holds import add_first_holds
from engine.records.older_runs import join_older_runs
from engine.records.transaction import Transaction

Migration = tuple[str | Callable[[Transaction], None], ...]

APPLICATION_ID = 0x53536374  # "SSct", so that another program's database is never taken for ours

_VERSION_1 = (
    """CREATE TABLE units (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL UNIQUE,
        profile TEXT NOT NULL,
        serial TEXT NOT NULL,
        earlier_hours REAL NOT NULL,
        earlier_starts INTEGER NOT NULL,
        simulated INTEGER NOT NULL,
        created_at TEXT NOT NULL,
        calibration_id INTEGER REFERENCES calibrations ON DELETE SET NULL
    )""",
    """CREATE TABLE calibrations (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        unit_id INTEGER NOT NULL REFERENCES units ON DELETE CASCADE,
        document TEXT NOT NULL,
        technician TEXT NOT NULL,
        created_at TEXT NOT NULL
    )""",
    """CREATE TABLE sessions (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        unit_id INTEGER NOT NULL REFERENCES units ON DELETE CASCADE,
        source TEXT NOT NULL,
        path TEXT,
        sha256 TEXT NOT NULL,
        simulated INTEGER NOT NULL,
        started_at TEXT,
        opened_at TEXT NOT NULL,
        added_at TEXT NOT NULL,
        duration_s REAL NOT NULL,
        operating_h REAL NOT NULL,
        starts INTEGER NOT NULL,
        held_power_w REAL NOT NULL,
        meter_h REAL,
        UNIQUE (unit_id, sha256)
    )""",
    """CREATE TABLE diagnoses (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        session_id INTEGER NOT NULL REFERENCES sessions ON DELETE CASCADE,
        calibration_id INTEGER REFERENCES calibrations ON DELETE SET NULL,
        created_at TEXT NOT NULL,
        document TEXT NOT NULL,
        traces TEXT
    )""",
    "CREATE INDEX diagnoses_of_session ON diagnoses (session_id)",
    """CREATE TABLE learned_faults (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL,
        actions TEXT NOT NULL,
        fingerprint TEXT NOT NULL,
        created_at TEXT NOT NULL
    )""",
    """CREATE TABLE work (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        unit_id INTEGER NOT NULL REFERENCES units ON DELETE CASCADE,
        diagnosis_id INTEGER REFERENCES diagnoses ON DELETE SET NULL,
        subject TEXT NOT NULL,
        sensor TEXT,
        checklist TEXT NOT NULL,
        technician TEXT NOT NULL,
        started_at TEXT NOT NULL,
        finished_at TEXT,
        outcome TEXT,
        verification_id INTEGER REFERENCES diagnoses ON DELETE SET NULL
    )""",
    """CREATE TABLE answers (
        work_id INTEGER NOT NULL REFERENCES work ON DELETE CASCADE,
        step TEXT NOT NULL,
        result TEXT,
        reading TEXT NOT NULL,
        note TEXT NOT NULL,
        technician TEXT NOT NULL,
        answered_at TEXT NOT NULL,
        PRIMARY KEY (work_id, step)
    )""",
)

_VERSION_2 = (
    # A hold has no foreign key to a log or checklist, so deleting one cannot end the hold.
    """CREATE TABLE holds (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        unit_id INTEGER NOT NULL REFERENCES units ON DELETE CASCADE,
        cause TEXT NOT NULL,
        subject TEXT NOT NULL,
        detail TEXT NOT NULL,
        log_sha256 TEXT NOT NULL DEFAULT '',
        technician TEXT NOT NULL DEFAULT '',
        since TEXT NOT NULL,
        released_at TEXT,
        released_by TEXT NOT NULL DEFAULT '',
        action TEXT NOT NULL DEFAULT ''
    )""",
    add_first_holds,
)

_DAMAGE_AND_RESTORES = (
    """CREATE TABLE damage (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        unit_id INTEGER REFERENCES units ON DELETE SET NULL,
        kind TEXT NOT NULL,
        recovered INTEGER NOT NULL,
        kept TEXT NOT NULL,
        found_at TEXT NOT NULL,
        seen_at TEXT
    )""",
    "CREATE TABLE restores (token TEXT NOT NULL)",
)

_NOTES_AND_STRETCHES = (
    """CREATE TABLE notes (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        log_sha256 TEXT NOT NULL,
        time_s REAL NOT NULL,
        text TEXT NOT NULL,
        technician TEXT NOT NULL,
        created_at TEXT NOT NULL
    )""",
    # Seconds from the log's start. NULL where the whole log was judged.
    "ALTER TABLE diagnoses ADD from_s REAL",
    "ALTER TABLE diagnoses ADD to_s REAL",
    """CREATE TABLE calibration_stretches (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        calibration_id INTEGER NOT NULL REFERENCES calibrations ON DELETE CASCADE,
        log_sha256 TEXT NOT NULL,
        from_s REAL NOT NULL,
        to_s REAL NOT NULL
    )""",
)

_RUNS_AND_FINDINGS = (
    # The files of one run share a run_id. All but the fullest are copies, which add no hours.
    "ALTER TABLE sessions ADD run_id INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE sessions ADD is_copy INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE sessions ADD exercised INTEGER NOT NULL DEFAULT 0",
    "CREATE INDEX sessions_of_run ON sessions (run_id)",
    """CREATE TABLE sketches (
        session_id INTEGER NOT NULL UNIQUE REFERENCES sessions ON DELETE CASCADE,
        first_voltage REAL NOT NULL,
        sketch BLOB NOT NULL
    )""",
    # A finding is kept when its log is removed, so removing the log cannot close it.
    """CREATE TABLE findings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        unit_id INTEGER NOT NULL REFERENCES units ON DELETE CASCADE,
        run_id INTEGER NOT NULL,
        diagnosis_id INTEGER REFERENCES diagnoses ON DELETE SET NULL,
        kind TEXT NOT NULL,
        subject TEXT NOT NULL,
        sensor TEXT,
        candidates TEXT NOT NULL,
        source TEXT NOT NULL,
        ran_at TEXT,
        found_at TEXT NOT NULL,
        is_moved INTEGER NOT NULL DEFAULT 0,
        closed_at TEXT,
        work_id INTEGER REFERENCES work ON DELETE SET NULL,
        technician TEXT NOT NULL DEFAULT '',
        action TEXT NOT NULL DEFAULT ''
    )""",
    "CREATE INDEX findings_of_run ON findings (run_id)",
    "CREATE INDEX findings_of_unit ON findings (unit_id)",
    join_older_runs,
    add_first_findings,
)

MIGRATIONS: tuple[Migration, ...] = (
    _VERSION_1,
    _VERSION_2,
    _DAMAGE_AND_RESTORES,
    _NOTES_AND_STRETCHES,
    _RUNS_AND_FINDINGS,
)
