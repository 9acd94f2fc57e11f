"""Work on several cores, by processes that inherit the imported modules and the open files."""

import os
import pickle
from collections.abc import Callable
from typing import NoReturn, TypeVar

Result = TypeVar("Result")
#: A ticket is one byte in a pipe, so any pipe holds them all and each is read only once.
MOST_TICKETS = 256


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1


def work_off(work: Callable[[int], Result], count: int, tickets: int) -> dict[int, Result]:
    results = {}
    parent = os.getppid()
    # Nobody waits for the work of an orphan.
    while os.getppid() == parent and (ticket := os.read(tickets, 1)):
        for index in range(ticket[0], count, MOST_TICKETS):
            results[index] = work(index)
    return results


def serve(work: Callable[[int], Result], count: int, tickets: int, answers: int) -> NoReturn:
    try:
        with open(answers, "wb") as stream:
            pickle.dump(work_off(work, count, tickets), stream)
    finally:
        os._exit(0)


def side_by_side(work: Callable[[int], Result], count: int, processes: int) -> list[Result]:
    """work(0) to work(count - 1), which must have no effect but their results.

    This process does whatever another has failed to do, so errors are raised here.
    """
    if min(count, processes) <= 1:
        return [work(index) for index in range(count)]
    tickets, issue = os.pipe()
    os.write(issue, bytes(range(min(count, MOST_TICKETS))))
    os.close(issue)
    children: dict[int, int] = {}
    for _ in range(min(count, processes) - 1):
        reading, writing = os.pipe()
        try:
            child = os.fork()
        except OSError:
            child = None
        if child == 0:
            for descriptor in (reading, *children.values()):
                os.close(descriptor)
            serve(work, count, tickets, writing)
        os.close(writing)
        if child is None:
            os.close(reading)
            break
        children[child] = reading
    results: dict[int, Result] = {}
    try:
        results.update(work_off(work, count, tickets))
    finally:
        os.close(tickets)
        for child, reading in children.items():
            with open(reading, "rb") as stream:
                try:
                    results.update(pickle.load(stream))
                except (EOFError, pickle.UnpicklingError):
                    pass
            os.waitpid(child, 0)
    return [results[index] if index in results else work(index) for index in range(count)]
