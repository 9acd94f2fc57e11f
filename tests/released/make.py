"""make.py PROGRAM ARCHIVE: runs the cases with a released program, stops them, and packs them."""

import os
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import h5py

from stops import STOPS, Stop

CASES = Path(__file__).with_name("cases")


def start(program: str, folder: Path, *flags: str) -> "subprocess.Popen[bytes]":
    return subprocess.Popen([program, "run", "case.toml", "--out", "out", "--threads", "1",
                             "--no-report", "--resume", *flags],
                            cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def finish(program: str, folder: Path) -> None:
    if start(program, folder).wait() != 0:
        raise RuntimeError(f"{folder.name} fails")


def write_case(folder: Path, case: str, last_stage: str = "") -> None:
    """With its input files, and without the stages after the last."""
    text = (CASES / f"{case}.toml").read_text()
    if last_stage and "[sweep]" not in text:
        text = text[:(text + "[[stage]]").index("[[stage]]", text.index(f'kind = "{last_stage}"'))]
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "case.toml").write_text(text)
    for file in CASES.iterdir():
        if f'"{file.name}"' in text:
            shutil.copy(file, folder)


def newest_checkpoint(folder: Path, stop: Stop) -> int:
    """Its number, or 0 unless it is one of the stop's stage and phase."""
    for path in sorted(stop.run_folder(folder).glob("checkpoints/checkpoint-*.h5"))[-1:]:
        with h5py.File(path) as file:
            if file.attrs["stage"].decode() == stop.stage and stop.phase in file["state/numbers"]:
                return int(path.stem.split("-")[1])
    return 0


def frozen_moments(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """Lets the process run in short turns, and yields while it stands still."""
    while process.poll() is None:
        os.kill(process.pid, signal.SIGSTOP)
        os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        yield
        os.kill(process.pid, signal.SIGCONT)
        time.sleep(0.002)


def make_stopped(program: str, folder: Path, stop: Stop) -> None:
    """An unbroken run counts the phase's checkpoints. A second gets SIGTERM two thirds through."""
    every_leg = ("--set", "output.checkpoint_every=0")
    write_case(folder, stop.case, stop.stage)
    process = start(program, folder, *every_leg)
    numbers = sorted({newest_checkpoint(folder, stop) for _ in frozen_moments(process)} - {0})
    if process.returncode != 0 or len(numbers) < 2:
        raise RuntimeError(f"{stop.name} fails or is too short: its checkpoints are {numbers}")
    (folder / "last-checkpoint.txt").write_text(f"{numbers[-1]}\n")

    # The signal may come a checkpoint late.
    for _ in range(10):
        shutil.rmtree(folder / "out")
        process = start(program, folder, *every_leg)
        target = numbers[2 * len(numbers) // 3 - 1]
        if any(newest_checkpoint(folder, stop) >= target for _ in frozen_moments(process)):
            process.terminate()
            process.send_signal(signal.SIGCONT)
        process.wait()
        if number := newest_checkpoint(folder, stop):
            print(f"{stop.name}: stopped at checkpoint {number} of {numbers[-1]}", flush=True)
            return
    raise RuntimeError(f"{stop.name} was always stopped too late")


def pack(root: Path, archive: Path) -> None:
    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.mtime = entry.uid = entry.gid = 0
        entry.uname = entry.gname = ""
        return entry

    for file in root.rglob("case.resolved.toml"):
        top = root.joinpath(*file.relative_to(root).parts[:2])
        file.write_text(file.read_text().replace(str(top), os.path.relpath(top, file.parent)))
    for file in root.rglob("*"):
        if file.is_file() and bytes(root) in file.read_bytes():
            raise RuntimeError(f"{file} holds a path of this machine")
    with tarfile.open(archive, "w:xz", preset=9) as tar:
        for folder in sorted(root.glob("*/*"), key=lambda path: path.name):
            tar.add(folder, str(folder.relative_to(root)), filter=anonymous)


def main(program: str, archive: str) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        root = Path(temporary).resolve()
        for case in sorted(CASES.glob("*.toml")):
            write_case(root / "finished" / case.stem, case.stem)
            finish(program, root / "finished" / case.stem)
        for stop in STOPS:
            make_stopped(program, root / "stopped" / stop.name, stop)
        pack(root, Path(archive))


if __name__ == "__main__":
    main(os.path.abspath(sys.argv[1]), sys.argv[2])
