"""Work that is done side by side."""

import os
import time
import unittest

from arenite.forking import side_by_side


class SideBySide(unittest.TestCase):
    def test_results_come_in_order_from_several_processes(self) -> None:
        reading, writing = os.pipe()

        def work(index: int) -> tuple[int, int]:
            # The first waits for the second, which only another process can do.
            if index == 0:
                os.read(reading, 1)
            if index == 1:
                os.write(writing, b".")
            return index * index, os.getpid()

        squares, workers = zip(*side_by_side(work, 600, 3))
        self.assertEqual(list(squares), [index * index for index in range(600)])
        self.assertNotEqual(workers[0], workers[1])

    def test_the_work_of_a_lost_process_is_done_again(self) -> None:
        parent = os.getpid()

        def work(index: int) -> int:
            if os.getpid() != parent:
                os._exit(1)
            time.sleep(0.01)
            return index

        self.assertEqual(side_by_side(work, 5, 3), list(range(5)))

    def test_an_error_is_raised_in_the_caller(self) -> None:
        with self.assertRaises(ZeroDivisionError):
            side_by_side(lambda index: 1 // (index - 4), 6, 2)
