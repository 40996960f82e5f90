"""What goes wrong on Windows. Most of it is arranged so that it can be shown on any system."""

import asyncio
import contextlib
import ctypes
import io
import logging
import os
import sqlite3
import subprocess
import sys
import time
import types
from pathlib import Path, PureWindowsPath
from unittest.mock import Mock
from xml.etree import ElementTree

import numpy as np
import pytest

from daq.basics import child_process
from daq.basics.atomic_file import atomic_file
from daq.basics.clock import SystemClock
from daq.basics.shell import quoted
from daq.basics.stepped_clock import SteppedClock
from daq.doctor import machine, windows
from daq.lab.alarm_settings import BackupSettings
from daq.parsing.documents import read_toml
from daq.recorder import log_file, windows_ending
from daq.sheets.timed import Prompt
from daq.store import put_back
from daq.store.changes.runs import StartRun
from daq.store.client import submit
from daq.store.health import read_health
from daq.store.inbox import Inbox
from daq.store.os_files import file_uri
from drivers.instruments.mitutoyo import Mitutoyo
from drivers.ports import wires
from drivers.ports.request_timing import RequestTiming
from drivers.protocol import LineSettings
from tui.screens.plotting.canvas import Canvas
from tui.terminal.guide import Board

ROOT = Path(__file__).resolve().parents[1]
WATER = """method = "water-content"
id = {}
trial = [{{ container = "10 g", wet = "40 g", dry = "35 g" }}]"""
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="It calls Windows itself.")


def scanner_holds(monkeypatch, method, times):
    """The first calls of this method of Path fail, as while another program has the file open."""
    usual, left = getattr(Path, method), [times]

    def refusing(*arguments, **options):
        left[0] -= 1
        if left[0] >= 0:
            raise PermissionError(13, "The file is being used by another process")
        return usual(*arguments, **options)

    monkeypatch.setattr(Path, method, refusing)


def test_the_recorder_gets_a_hidden_console_even_where_it_may_not_leave_its_job(monkeypatch):
    asked = []

    def popen(command, creationflags, **_):
        asked.append(creationflags)
        if len(asked) == 1:
            raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(child_process, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "Popen", popen)
    child_process.start_detached(["python"], io.BytesIO())
    assert asked == [0x09000200, 0x08000200]  # never DETACHED_PROCESS, which is 8


def test_the_recorders_children_get_a_hidden_console(monkeypatch):
    monkeypatch.setattr(child_process, "sys", Mock(platform="win32"))
    monkeypatch.setattr(subprocess, "Popen", popen := Mock())
    child_process.start_child("daq.alarms.delivery", yielding=False)
    assert popen.call_args.kwargs["creationflags"] == 0x08000000


@pytest.mark.parametrize(("event", "ends"), [(0, False), (2, True), (5, False), (6, True)])
def test_a_closed_console_ends_the_recorder_but_anothers_logoff_does_not(event, ends):
    causes = []
    assert windows_ending.console_event(event, causes.append) is ends
    assert len(causes) == ends


def log_off(pid):
    user32, deadline = ctypes.WinDLL("user32"), time.monotonic() + 60
    if not user32.CreateWindowExW(0, "STATIC", "", 0, 0, 0, 0, 0, None, None, None, None):
        pytest.skip("No window can be made here, as under Wine with no graphics driver.")
    window, owner = 0, ctypes.c_ulong()
    while not window or owner.value != pid:
        assert time.monotonic() < deadline
        window = user32.FindWindowExW(None, window, windows_ending.WINDOW_CLASS, None)
        user32.GetWindowThreadProcessId(window, ctypes.byref(owner))
    user32.SendMessageW(window, windows_ending.WM_ENDSESSION, 1, 0)


def close_window(pid):
    """As a console does it: with a new thread in the process, which calls its control handlers."""
    kernel32, all_access, ctrl_close = ctypes.WinDLL("kernel32"), 0x1FFFFF, ctypes.c_void_p(2)
    process = kernel32.OpenProcess(all_access, False, pid)
    routine = ctypes.WinDLL("kernelbase").CtrlRoutine
    assert kernel32.CreateRemoteThread(process, None, None, routine, ctrl_close, 0, None)


@on_windows
@pytest.mark.parametrize(("end", "cause"), [(log_off, "logoff"), (close_window, "its window")])
def test_a_recorder_that_windows_ends_commits_and_raises_the_alarm(rig, end, cause):
    plan = '{"role": "hydrometer", "schedule_s": [60], "begins": "go", "beside": []}'
    submit(rig.database, StartRun("H", "hydrometer", None, {"method": "hydrometer"}, plan))
    command = child_process.module_command("daq.recorder", rig.lab, rig.database)
    deadline = time.monotonic() + 120
    with subprocess.Popen(command) as launcher:
        try:
            while not ((health := read_health(rig.database)) and health.ready):
                assert time.monotonic() < deadline
                time.sleep(0.05)
            end(health.pid)  # in a virtual environment, that is the launcher's child
            launcher.wait(60)
        finally:
            launcher.kill()
    assert any(cause in message for (message,) in rig.rows("SELECT message FROM alarms"))
    assert rig.rows("SELECT count(stopped_s) FROM recorders") == [(1,)]


def test_the_log_rotates_while_another_program_has_it_open(tmp_path, monkeypatch):
    path, usual = tmp_path / "soildaq.db.log", os.rename

    def rename(source, target):
        if Path(source) == path:
            raise PermissionError(13, "The file is being used by another process")
        usual(source, target)

    monkeypatch.setattr(log_file, "LOG_BYTES", 500)
    monkeypatch.setattr(os, "rename", rename)
    path.touch()
    with path.open(), log_file.logging_to(lambda: path, echo=False):
        for number in range(30):
            logging.getLogger("daq").info("line %d", number)
    files = sorted(tmp_path.iterdir(), reverse=True)
    lines = [line for each in files for line in each.read_text().splitlines()]
    assert [int(line.split()[-1]) for line in lines] == list(range(30))
    assert max(each.stat().st_size for each in files) < 600


def test_the_log_goes_on_after_its_drive_has_failed_to_answer(tmp_path):
    path = tmp_path / "soildaq.db.log"
    where = Mock(side_effect=[path, OSError(22, "The semaphore timeout has expired"), path])
    with log_file.logging_to(where, echo=False):
        for word in ("during", "after"):
            logging.getLogger("daq").info(word)
    assert [line.split()[-1] for line in path.read_text().splitlines()] == ["during", "after"]


def test_a_restored_database_that_a_scanner_holds_gets_its_name(tmp_path, monkeypatch):
    database = tmp_path / "soildaq.db"
    put_back.whole_copy(database).write_text("whole")
    scanner_holds(monkeypatch, "replace", 3)
    put_back.finish_putting_back(database)
    assert database.read_text() == "whole"


def test_a_rename_that_a_scanner_blocks_is_tried_again(tmp_path, monkeypatch):
    scanner_holds(monkeypatch, "replace", 3)
    with atomic_file(tmp_path / "a.csv") as draft:
        draft.write_text("whole")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["whole"]


@pytest.mark.parametrize("method", ["replace", "unlink"])
def test_a_request_that_a_scanner_holds_is_applied_once(rig, monkeypatch, method):
    Inbox(rig.database).post(StartRun("A", "consolidation", None, {}, None), SystemClock())
    monkeypatch.setattr("daq.store.inbox.atomic_file", contextlib.nullcontext)
    scanner_holds(monkeypatch, method, 2)
    submit(rig.database, StartRun("B", "consolidation", None, {}, None))
    submit(rig.database, StartRun("C", "consolidation", None, {}, None))
    assert rig.rows("SELECT run FROM events ORDER BY 1") == [("A",), ("B",), ("C",)]
    assert Inbox(rig.database).waiting() == []


def test_requests_keep_their_order_on_a_clock_that_ticks_every_16_ms(rig, monkeypatch):
    monkeypatch.setattr(time, "time_ns", lambda: 1)
    inbox = Inbox(rig.database)
    posted = [inbox.post(StartRun("R", "x", None, {}, None), SystemClock()) for _ in range(8)]
    assert [path.stem for path in inbox.waiting()] == posted


@pytest.mark.parametrize(
    ("answer", "verdict"),
    [
        ("Wechselstrom: 0x00000000\r\nGleichstrom: 0x00000000", "ok"),
        ("Current AC Power Setting Index: 0x00000001\r\nCurrent DC: 0x00000000", "warning"),
        ("", "warning"),
    ],
)
def test_doctor_reads_usb_selective_suspend_in_any_language(answer, verdict):
    assert windows.usb_finding(answer).verdict == verdict


def test_doctor_warns_of_a_restart_and_of_usb_suspend(soildaq, monkeypatch):
    monkeypatch.setattr(windows, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(windows, "_key_exists", lambda _: True, raising=False)
    monkeypatch.setattr(windows, "_power_setting", lambda *_: "0x00000001 0x00000001")
    Path("lab.toml").write_text("")
    said = soildaq("doctor").out
    assert "Update is waiting to restart" in said and "Selective suspend is on" in said


@on_windows
def test_doctor_sees_a_pending_restart(monkeypatch):
    monkeypatch.setattr(windows, "_RESTART_KEYS", [r"SOFTWARE\Microsoft"])
    assert windows.check_windows()[0].verdict == "warning"
    monkeypatch.setattr(windows, "_RESTART_KEYS", [r"SOFTWARE\No such key"])
    assert windows.check_windows()[0].verdict == "ok"


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'folder = "C:\backups"', r"C:\backups"),
        (r'folder = "D:\new\tests\"  # weekly', "D:\\new\\tests\\"),
        (r'folder = "\\nas\backups"', r"\\nas\backups"),
        (r'folder = "copies\today"', r"copies\today"),
        (r'folder = "C:\\backups"', r"C:\backups"),
        (r"folder = 'C:\backups'", r"C:\backups"),
        (r'readings = "C:\users\tom\a.csv"', r"C:\users\tom\a.csv"),
        (r'port = "\\.\COM12"', r"\\.\COM12"),
        (r'request = "R\r\n"', "R\r\n"),
    ],
)
def test_a_windows_path_is_taken_as_meant(tmp_path, written, meant):
    (tmp_path / "lab.toml").write_text(written)
    assert list(read_toml(tmp_path / "lab.toml").values()) == [meant]


def test_doctor_names_a_drive_that_is_absent(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "exists", lambda _: False)
        (finding,) = machine.check_backups(BackupSettings(tmp_path / "backups", 60, 1))
    assert (finding.verdict, "drive is not there" in finding.text) == ("problem", True)


def test_doctor_tries_a_folder_that_refuses_only_once(tmp_path, monkeypatch):
    tries = []

    def refusing(*arguments, **options):
        tries.append(arguments)
        raise PermissionError(13, "Access is denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refusing)
        (finding,) = machine.check_backups(BackupSettings(tmp_path, 60, 1))
    assert (finding.verdict, len(tries)) == ("problem", 1)


def test_a_database_on_a_share_has_its_server_in_the_uris_path():
    assert file_uri(PureWindowsPath(r"\\nas\lab\a b.db")) == "file:////nas/lab/a%20b.db"
    assert file_uri(PureWindowsPath(r"C:\lab\a.db")) == "file:///C:/lab/a.db"


@pytest.mark.parametrize("command", [["status"], ["import", "soildaq.db", "--db", "office.db"]])
def test_a_database_on_a_share_is_read(soildaq, monkeypatch, command):
    Path("w.toml").write_text(WATER.format('"W-1"'))
    soildaq("import", "w.toml")
    usual = Path.as_uri  # a share's server stands where a URI has its host, which SQLite refuses
    monkeypatch.setattr(Path, "as_uri", lambda path: usual(path).replace("///", "//nas/", 1))
    opened, connect = [], sqlite3.connect

    def through_the_share(name, **options):
        opened.append(str(name))
        local = name.replace("file:////nas/", "file:///") if options.get("uri") else name
        return connect(local, **options)

    monkeypatch.setattr(sqlite3, "connect", through_the_share)
    assert soildaq(*command).status == 0
    assert any(name.startswith("file:////nas/") for name in opened)


def test_wildcards_are_expanded(soildaq):
    for name in ("b [2].csv", "a.csv"):
        Path(name).write_bytes((ROOT / "examples/increment.csv").read_bytes())
    assert len(soildaq("fit", "*.csv", "--height", "20mm", "--json").out.splitlines()) == 2
    assert "*.txt" in soildaq("fit", "*.txt", "--height", "20mm").err


@pytest.mark.parametrize("name", ["BH1: 2*3?", "CON", "a|b<c>."])
def test_a_run_whose_name_windows_forbids_in_a_file_exports(soildaq, name):
    Path("w.toml").write_text(WATER.format(f'"{name}"'))
    assert soildaq("import", "w.toml").status == 0
    assert soildaq("export", name, "--format", "json").status == 0
    (written,) = Path().glob("*.json")
    assert not set(written.name) & set(':*?|<>"') and written.stem != "CON"


def test_redirected_output_is_utf_8_whatever_the_code_page(tmp_path):
    (tmp_path / "w.toml").write_text(WATER.format('"Глина"'), encoding="utf-8")
    code = (
        "import sys; from tui.main import main; sys.stdout.reconfigure(encoding='cp1252'); main()"
    )
    command = [sys.executable, "-c", code, "calc", tmp_path / "w.toml"]
    plain = {key: value for key, value in os.environ.items() if key != "PYTHONIOENCODING"}
    assert "Глина".encode() in subprocess.check_output(command, cwd=ROOT, env=plain)


def test_advice_is_quoted_as_cmd_needs():
    assert [quoted(each) for each in ("OED-1", "BH1 2.5 m", "a&b")] == [
        "OED-1",
        '"BH1 2.5 m"',
        '"a&b"',
    ]


def test_guide_moves_no_cursor_on_a_console_that_would_print_the_codes(monkeypatch, capsys):
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: True)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(sys, "stdin", types.SimpleNamespace(isatty=lambda: True))
    board = Board()
    for action in ("wait", "remove"):
        board.show({"H": Prompt(action, action)})
    assert capsys.readouterr().out.split() == ["H:", "wait", "H:", "remove"]


@pytest.mark.parametrize(("terminal", "drawn"), [({}, "▀▄█"), ({"WT_SESSION": "1"}, "⠁⡀⡁")])
def test_plots_fall_back_to_blocks_in_the_old_console(monkeypatch, terminal, drawn):
    monkeypatch.setattr("tui.screens.plotting.canvas.sys", Mock(platform="win32"))
    monkeypatch.setattr("tui.screens.plotting.canvas.os", Mock(environ=terminal))
    canvas = Canvas(3, 1)
    canvas.dots(np.array([0.1, 1.1, 2.1, 2.1]), np.array([0.1, 0.9, 0.1, 0.9]), "plain")
    assert canvas.rows() == [[(drawn, "plain")]]


def test_a_character_with_bad_parity_is_replaced_by_nul(monkeypatch):
    taken = []
    win32 = types.SimpleNamespace(
        DCB=types.SimpleNamespace,
        GetCommState=lambda handle, state: 1,
        SetCommState=lambda handle, state: taken.append(vars(state)) or 1,
    )
    monkeypatch.setattr(wires, "sys", types.SimpleNamespace(platform="win32"))
    monkeypatch.setattr(wires, "importlib", Mock(import_module=lambda _: win32))
    monkeypatch.setattr(wires.serial, "serial_for_url", Mock())
    wires.open_wire("COM7", LineSettings(bytesize=7, parity="E"))
    assert taken == [{"fParity": 1, "fErrorChar": 1, "ErrorChar": b"\0"}]


def test_the_shortcut_opens_this_laboratory(soildaq, tmp_path):
    (lab := tmp_path / "soil lab").mkdir()
    assert soildaq("shortcut", "--lab", lab / "lab.toml", "-o", tmp_path).status == 0
    (made,) = tmp_path.glob("soildaq soil_lab.*")
    encoding = "utf-16-le" if sys.platform == "win32" else "utf-8"
    for part in ("-m tui tui --lab", str(lab.resolve() / "lab.toml")):
        assert part.encode(encoding) in made.read_bytes()
    assert "no folder" in soildaq("shortcut", "-o", tmp_path / "absent").err


def test_a_printed_task_file_declares_no_encoding_that_it_lacks(soildaq):
    soildaq("init")
    printed = soildaq("service", "--system", "windows", "-o", "-").out
    for encoding in ("utf-8", "utf-16"):  # as cmd and as PowerShell 5 would save it
        assert ElementTree.fromstring(printed.encode(encoding)).tag.endswith("Task")


def test_an_interval_is_not_timed_by_a_clock_that_ticks_every_16_ms(monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 1 / 64)
    timing = RequestTiming(lambda: 0.0)
    protocol, began_s = Mitutoyo("mm"), time.perf_counter()
    timing.expect_late_reply(protocol, began_s + 0.002)
    time.sleep(0.003)
    assert timing.safe_in_s < 0


def test_the_stepped_clock_goes_on_when_a_threads_wake_up_is_lost(monkeypatch):
    async def story():
        rescue = asyncio.Event()
        asyncio.get_running_loop().call_later(30, rescue.set)
        with monkeypatch.context() as patch:
            patch.setattr(asyncio.SelectorEventLoop, "_write_to_self", lambda loop: None)
            await asyncio.to_thread(time.sleep, 0.02)
        assert not rescue.is_set()

    SteppedClock().run(story())


def test_advice_that_names_a_run_can_be_pasted(soildaq):
    Path("w.toml").write_text(WATER.format('"BH1 2.5 m"'))
    soildaq("import", "w.toml")
    assert '`soildaq override list "BH1 2.5 m"`' in soildaq("undo", "BH1 2.5 m").err
