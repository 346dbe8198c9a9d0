"""Every command, stopped before each of its writes: all is as it was, or else as it should be."""

import os
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from crabsafe.commands import COMMANDS
from crabsafe.output.figures import style
from crabsafe.scratch import PATTERN, mend_stopped_runs

from every_command import LINES, REFUSED, stocks
from helpers import snapshot

pytestmark = pytest.mark.slow
CHANGES = ("os.rename", "os.remove", "os.rmdir", "os.mkdir", "os.truncate", "shutil.rmtree")
watchers = []


def audit(event, arguments):
    opens = event == "open" and not isinstance(arguments[0], int)
    if watchers and (event in CHANGES or (opens and arguments[2] & (os.O_WRONLY | os.O_RDWR))):
        watch = watchers.pop()  # so that its own writes are not seen
        watch(event, Path(os.fsdecode(arguments[0])))
        watchers.append(watch)


sys.addaudithook(audit)


@contextmanager
def before_each_write(watch):
    watchers.append(watch)
    try:
        yield
    finally:
        watchers.clear()


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    return stocks(tmp_path_factory.mktemp("stocks"))


def visible(folder):
    return {name: x for name, x in snapshot(folder).items() if ".crabsafe-" not in name}


def by_output(files):
    """Those that belong together: a folder, or a chapter with its figures."""
    groups = {}
    for name, content in files.items():
        top = name.partition("/")[0]
        key = "chapter" if top.startswith("ch") and top[2] in "._-" else top
        groups.setdefault(key, {})[name] = content
    return groups


def writing(name, line):
    keywords = {keyword.name for keyword in COMMANDS[name].keywords}
    if name in ("init", "advance", "import") or " -o " in line:
        return line.split()
    return f"{line} -o out.json".split() + ["--plot", "figures"] * ("plot" in keywords)


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_that_is_killed_or_interrupted(cli, monkeypatch, tmp_path, source, name):
    work, before = tmp_path / "work", visible(source)

    def start_from(state):
        monkeypatch.chdir(tmp_path)
        shutil.rmtree(work, ignore_errors=True)
        monkeypatch.chdir(shutil.copytree(state, work))

    def is_whole():
        now, old, new = (by_output(files) for files in (visible(work), before, after))
        return all(now.get(key) in (old.get(key), new.get(key)) for key in {*now, *old})

    def drawn_once(figures, kind, draw=style._drawn):
        """A line is run many times, and it is the writing of its figures that is on trial."""
        if (key := (kind, *((x.name, x.caption) for x in figures))) not in drawn:
            drawn[key] = draw(figures, kind)
        return drawn[key]

    if name != "report":  # which keeps its own
        monkeypatch.setattr(style, "_drawn", drawn_once)
    for line in (writing(name, each) for each in LINES[name] if each not in REFUSED):
        killed, moves, drawn = {}, [], {}

        def keep_state(event, path, killed=killed, moves=moves):
            """A run that was killed here would leave this, and hold no lock."""
            if event == "open" and path.absolute().is_relative_to(work):
                assert any(folder.match(PATTERN) for folder in (path, *path.parents)), (
                    f"{path} is written in place"
                )
            moves += [path] if event == "os.rename" and ".crabsafe-" in str(path) else []
            plans = len(list(work.rglob("plan.json"))), len(list(work.rglob(f"{PATTERN}/new")))
            if (state := (hash(frozenset(visible(work).items())), plans)) not in killed:
                killed[state] = shutil.copytree(work, tmp_path / f"killed/{len(killed)}")

        start_from(source)
        with before_each_write(keep_state):
            code = cli(*line).code
        after = visible(work)
        assert code != 2 and after != before and not list(work.rglob(PATTERN)), line
        # A fit takes seconds, and so is run again only from the state that is least tidy.
        states = list(killed.values())
        quick = not any(word in line for word in ("--starts", "sampled", "report"))
        for state in states:
            start_from(state)
            for folder in [work, *filter(Path.is_dir, work.iterdir())]:
                mend_stopped_runs(folder)  # as any command does that reads or writes there
            assert is_whole(), f"{line}, {state.name}"
            if quick or state == states[len(states) // 2]:
                start_from(state)
                assert cli(*line).code == code, f"{line}, {state.name}"
                # The result may now say that nothing was left to do.
                assert visible(work) | {"out.json": b""} == after | {"out.json": b""}
        shutil.rmtree(tmp_path / "killed")

        for left in range(len(moves))[0 if quick else -1 :]:

            def interrupt(event, path, counts=iter(range(left, -1, -1))):  # noqa: B008
                if event == "os.rename" and ".crabsafe-" in str(path) and not next(counts):
                    raise KeyboardInterrupt

            start_from(source)
            with before_each_write(interrupt):
                assert cli(*line).code == 130
            assert is_whole() and not list(work.rglob(PATTERN)), line
