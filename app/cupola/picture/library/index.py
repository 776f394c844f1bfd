"""The index: a SQLite file that holds nothing which a scan cannot find again."""

import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from cupola.errors import FileError
from cupola.files.audio.reader import AudioInfo
from cupola.files.audio.tags import Tags
from cupola.files.disk.folders import cache_folder
from cupola.files.disk.stamp import Stamp
from cupola.files.library.catalogue import merged
from cupola.picture.library.words import indexed

_FILE = "library-1.sqlite"  # another schema, or another way to split words, takes another name
_BUSY_TIMEOUT_S = 20.0
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)
# Paths are bytes, as a file's name need not be valid Unicode.
_SCHEMA = """
PRAGMA journal_mode = WAL;
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS sounds (
    id INTEGER PRIMARY KEY, root BLOB, path BLOB UNIQUE, size, modified_ns, rate, channels, frames,
    own_description, own_keywords, listed_description, listed_keywords);
CREATE INDEX IF NOT EXISTS by_root ON sounds (root);
CREATE TABLE IF NOT EXISTS vocabulary (word TEXT PRIMARY KEY) WITHOUT ROWID;
CREATE VIRTUAL TABLE IF NOT EXISTS words USING fts5 (
    name, description, folders, keywords, tokenize = 'porter unicode61');
PRAGMA user_version = 1;
COMMIT;
"""
_WEIGHTS = "4, 3, 2, 1"  # of the columns of `words`
_COMPLETIONS = 6


class DamagedIndexError(FileError):
    """The index was damaged, and has been thrown away. A scan makes it again."""


class Entry(NamedTuple):
    """A file with its `own` tags, and those that catalogues have `listed` for it."""

    file: Path
    stamp: Stamp
    info: AudioInfo
    own: Tags
    listed: Tags

    @property
    def tags(self) -> Tags:
        return merged(self.listed, self.own)


class Index:
    """One thread's connection to the index. Others may read and write meanwhile."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._sql = connection

    def check(self) -> None:
        if self._sql.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError
        with self._sql:
            self._sql.execute("INSERT INTO words (words) VALUES ('integrity-check')")

    def counts(self) -> dict[Path, int]:
        rows = self._sql.execute("SELECT root, count(*) FROM sounds GROUP BY root")
        return {Path(os.fsdecode(root)): count for root, count in rows}

    def below(self, root: Path) -> dict[Path, Entry]:
        rows = self._sql.execute("SELECT * FROM sounds WHERE root = ?", [bytes(root)])
        return {entry.file: entry for entry in map(_entry, rows)}

    def store(self, root: Path, entries: Iterable[Entry]) -> None:
        with self._sql:
            for entry in entries:
                self._delete(entry.file)
                info, tags = entry.info, entry.tags
                row = (
                    bytes(root), bytes(entry.file), *entry.stamp,
                    info.rate, info.channels, info.frames, *entry.own, *entry.listed,
                )  # fmt: skip
                added = self._sql.execute(f"INSERT INTO sounds VALUES (NULL{', ?' * 11})", row)
                folders = " ".join(entry.file.parts[len(root.parts) - 1 : -1])
                columns = entry.file.stem, tags.description, folders, tags.keywords
                texts = list(map(indexed, columns))
                self._sql.execute(
                    "INSERT INTO words (rowid, name, description, folders, keywords) "
                    "VALUES (?, ?, ?, ?, ?)",
                    (added.lastrowid, *texts),
                )
                words = filter(str.isalpha, set(" ".join(texts).split()))
                self._sql.executemany("INSERT OR IGNORE INTO vocabulary VALUES (?)", zip(words))

    def forget(self, files: Iterable[Path]) -> None:
        with self._sql:
            for file in files:
                self._delete(file)

    def best(self, expression: str, limit: int) -> list[int]:
        """The ids that match an FTS5 expression, by BM25."""
        query = f"SELECT rowid FROM words(?) ORDER BY bm25(words, {_WEIGHTS}), rowid LIMIT ?"
        return [found for (found,) in self._sql.execute(query, (expression, limit))]

    def first(self, limit: int) -> list[int]:
        rows = self._sql.execute("SELECT id FROM sounds ORDER BY path LIMIT ?", [limit])
        return [found for (found,) in rows]

    def completions(self, start: str) -> list[str]:
        """The shortest words that begin so."""
        query = (
            "SELECT word FROM vocabulary WHERE word > ? AND word < ? ORDER BY length(word) LIMIT ?"
        )
        rows = self._sql.execute(query, (start, start + "\U0010ffff", _COMPLETIONS))
        return [word for (word,) in rows]

    def entries(self, ids: Iterable[int]) -> list[Entry]:
        query = "SELECT * FROM sounds WHERE id = ?"
        return [_entry(row) for each in ids for row in self._sql.execute(query, [each])]

    def _delete(self, file: Path) -> None:
        path = [bytes(file)]
        self._sql.execute(
            "DELETE FROM words WHERE rowid = (SELECT id FROM sounds WHERE path = ?)", path
        )
        self._sql.execute("DELETE FROM sounds WHERE path = ?", path)


def index_file() -> Path:
    return cache_folder() / _FILE


@contextmanager
def open_index() -> Iterator[Index]:
    """Open the index, or make an empty one. Damage, whenever it shows, is a DamagedIndexError."""
    path = index_file()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, _BUSY_TIMEOUT_S)) as connection:
            connection.execute("PRAGMA synchronous = NORMAL")
            if connection.execute("PRAGMA user_version").fetchone() == (0,):
                connection.executescript(_SCHEMA)
            yield Index(connection)
    except OSError as error:
        raise FileError(path, error) from error
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF not in _DAMAGE:
            raise FileError(path, str(error)) from error
        for ending in ("", "-wal", "-shm"):
            with suppress(OSError):
                Path(f"{path}{ending}").unlink()
        raise DamagedIndexError(path, f"is damaged ({error})") from error


def _entry(row: sqlite3.Row) -> Entry:
    try:
        file, info = Path(os.fsdecode(row[2])), AudioInfo(*map(int, row[5:8]))
    except (TypeError, ValueError) as error:
        raise sqlite3.DatabaseError("a row makes no sense") from error
    return Entry(file, Stamp(*row[3:5]), info, Tags(*row[8:10]), Tags(*row[10:12]))
