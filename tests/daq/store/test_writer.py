"""The writing thread against a disk that fills up, lies, or has a reader on it."""

import contextlib
import csv
import shutil
import sqlite3
from concurrent.futures import Future
from pathlib import Path

import pytest

from daq.basics.clock import SystemClock
from daq.basics.recording import Channel
from daq.store import backlog, writer
from daq.store.changes.annotations import Note
from daq.store.changes.runs import StartRun
from daq.store.client import submit
from daq.store.connection import ReadingRow, WriteConnection
from daq.store.inbox import Inbox
from daq.store.rescued import rescue
from daq.store.writer import Writer


class Desk:
    def __init__(self, path):
        submit(path, StartRun("R", "consolidation", None, {}, None))
        self.path, self.db, self.changes = path, WriteConnection(path, SystemClock()), []
        self.writer = Writer(self.db, self)
        self.writer.start()
        channel = Channel("displacement", "dial", "mitutoyo", "mm", {})
        self.writer.do(lambda db: db.channel_id(1, channel), True).result(30)

    def changed(self, change):
        self.changes.append(change)

    def committed(self, db):
        pass

    def add(self, numbers, scheduled=False):
        for n in numbers:
            self.writer.append(ReadingRow(1, n / 10, 0, n, None, None, "x" * 100), scheduled)

    def ask(self, statement):
        return self.writer.read(lambda db: db.sql.execute(statement).fetchall()).result(30)

    def fill_disk(self):
        self.ask("PRAGMA max_page_count = 1")  # SQLite then answers as it does to ENOSPC

    def free_disk(self):
        self.ask("PRAGMA max_page_count = 1000000")

    def values(self):
        return [value for (value,) in self.ask("SELECT value FROM samples ORDER BY id")]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setattr(writer, "RECOVERED_S", 0.0)
    desk = Desk(tmp_path / "soildaq.db")
    yield desk
    desk.writer.close()
    desk.db.close()


def test_readings_are_held_through_a_full_disk_and_then_written_once_in_order(desk):
    desk.fill_disk()
    desk.add(range(5000))
    assert desk.values() == []
    assert "disk is full" in desk.writer.trouble(0)
    desk.add(range(5000, 6000))
    desk.free_disk()
    assert desk.values() == list(range(6000))
    assert desk.writer.trouble(0) is None
    kinds = desk.ask("SELECT kind FROM events WHERE kind LIKE 'disk%'")
    assert kinds == [("disk_failing",), ("disk_failing_cleared",)]


def test_the_buffer_is_bounded_keeps_scheduled_readings_and_owns_up(desk, monkeypatch):
    desk.fill_disk()
    desk.add(range(100))
    desk.values()
    monkeypatch.setattr(backlog, "CAPACITY", 30)
    desk.add(range(100, 20_000))
    desk.add([20_000], scheduled=True)
    assert desk.writer.held <= 100 + 30 + 1
    desk.free_disk()
    kept = desk.values()
    assert kept[:110] == list(range(110))
    assert kept[-1] == 20_000
    ((message,),) = desk.ask("SELECT message FROM events WHERE kind = 'readings_dropped'")
    assert message.startswith(f"{20_001 - len(kept)} displacement readings")


@pytest.mark.parametrize("took_effect", [True, False])
def test_a_commit_that_reports_failure_is_neither_lost_nor_doubled(desk, took_effect):
    honest, lies = desk.db.transaction, [sqlite3.OperationalError("disk I/O error")]

    @contextlib.contextmanager
    def transaction():
        with honest():
            yield
            if lies and not took_effect:
                raise lies.pop()
        if lies:
            raise lies.pop()

    desk.db.transaction = transaction
    desk.add(range(10))
    assert desk.writer.do(lambda db: "done", True).result(30) == "done"
    assert desk.values() == list(range(10))
    assert not lies


def test_one_bad_entry_takes_no_reading_with_it(desk):
    desk.add([1])
    desk.writer.append(ReadingRow(1, 0.15, 0, float("nan"), None, None, ""))
    failed = desk.writer.do(lambda db: db.sql.execute("SELECT nonsense"))
    desk.add([2])
    assert desk.values() == [1, 2]
    assert "no such column" in str(failed.exception())


def test_a_reader_that_never_lets_go_holds_nothing_up(desk):
    with contextlib.closing(sqlite3.connect(desk.path, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        assert reader.execute("SELECT count(*) FROM readings").fetchone() == (0,)
        desk.add(range(39_000))  # past the size at which SQLite would empty its log
        assert len(desk.values()) == 39_000
        assert reader.execute("SELECT count(*) FROM readings").fetchone() == (0,)
    assert desk.writer.trouble(0) is None


def test_a_request_that_meets_a_full_disk_is_applied_once_there_is_room(desk):
    desk.fill_disk()
    Inbox(desk.path).post(note := Note("R", "long " * 5000, "me"), SystemClock())
    for _ in range(2):  # the inbox is served between any two questions
        assert desk.ask("SELECT count(*) FROM events WHERE kind = 'note'") == [(0,)]
    desk.free_disk()
    desk.values()
    assert desk.changes == [note]
    assert desk.ask("SELECT count(*) FROM events WHERE kind = 'note'") == [(1,)]


def test_readings_that_outlast_the_recorder_go_to_a_file_elsewhere(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    desk.fill_disk()
    desk.add(range(500))
    said = rescue(desk.db, desk.writer.close())
    (path,) = tmp_path.glob("soildaq-rescued-*.csv")
    assert str(path) in said
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert [(row["run"], int(row["value"])) for row in rows] == [("R", n) for n in range(500)]


def test_readings_are_rescued_when_the_drive_no_longer_answers(desk, tmp_path, monkeypatch):
    def no_answer(path):
        raise OSError(22, "The semaphore timeout has expired")

    desk.fill_disk()
    desk.add(range(500))
    held = desk.writer.close()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "home", lambda: tmp_path)
        patch.setattr(Path, "resolve", no_answer)
        rescue(desk.db, held)
    (path,) = tmp_path.glob("soildaq-rescued-*.csv")
    assert len(list(csv.DictReader(path.read_text().splitlines()))) == 500


def test_a_backup_holds_what_a_plain_copy_of_the_file_would_miss(desk, soildaq, tmp_path):
    desk.add(range(100))
    desk.values()
    shutil.copy(desk.path, tmp_path / "plain.db")
    assert soildaq("backup", "copy.db").status == 0
    for name, count in (("plain.db", 0), ("copy.db", 100)):
        with contextlib.closing(sqlite3.connect(tmp_path / name)) as copy:
            assert copy.execute("SELECT count(*) FROM readings").fetchone() == (count,)
    assert "--force" in soildaq("backup", "copy.db").err
    assert soildaq("backup", "-o", "copy.db", "--force").status == 0
    assert "the database itself" in soildaq("backup", "soildaq.db", "--force").err
    assert soildaq("backup", "nowhere/copy.db").status == 2
    assert soildaq("backup").status == 0
    assert len(list((tmp_path / "backups").iterdir())) == 1


def test_a_request_is_applied_after_every_reading_that_was_taken_before_it(desk):
    def while_the_disk_is_slow(db):
        desk.add(range(10))
        Inbox(desk.path).post(Note("R", "after the readings", "me"), SystemClock())

    stored = Future()
    desk.changed = lambda change: stored.set_result(
        desk.db.sql.execute("SELECT count(*) FROM samples").fetchone()
    )
    desk.writer.do(while_the_disk_is_slow)
    assert stored.result(30) == (10,)
