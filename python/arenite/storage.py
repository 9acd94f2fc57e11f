"""Groups of Arenite's HDF5 files as read-only mappings that load what is asked for."""

import atexit
import io
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import unquote

import h5py
import numpy as np
from numpy.typing import NDArray

FORMAT_VERSION = 1

Array = NDArray[Any]
Group = Any
Item = TypeVar("Item")


class OwnHandle(io.FileIO):
    """A file that HDF5 reads through Python.

    HDF5 shares a file that a process opens twice by name, and refuses the second opening unless
    its mode and locking are those of the first. Through this it does not know the file again.
    """

    MARK = "<arenite "
    position = 0

    def __repr__(self) -> str:
        return f"{self.MARK}{self.name!a}>"

    # The position is kept here, as a forked process would share the system's.
    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self.position = offset + (0, self.position, os.fstat(self.fileno()).st_size)[whence]
        return self.position

    def tell(self) -> int:
        return self.position

    def readinto(self, buffer: Any) -> int:
        start, rest = self.position, memoryview(buffer).cast("B")
        while rest and (count := os.preadv(self.fileno(), [rest], self.position)):
            self.position += count
            rest = rest[count:]
        return self.position - start

    def __del__(self) -> None:
        self.close()


@atexit.register
def close_own_handles() -> None:
    """HDF5 would close them after Python has ended, and crash."""
    kinds = h5py.h5f.OBJ_FILE | h5py.h5f.OBJ_GROUP | h5py.h5f.OBJ_DATASET | h5py.h5f.OBJ_ATTR
    for node in h5py.h5f.get_obj_ids(types=kinds):
        if node.valid and h5py.h5f.get_name(node).startswith(OwnHandle.MARK.encode()):
            while node.valid:
                h5py.h5i.dec_ref(node)


def open_file(path: Path) -> Group:
    try:
        file = h5py.File(OwnHandle(path), "r", locking=False)
    except OSError as error:
        raise ValueError(f"{path}: cut off, damaged or not HDF5 ({error})") from None
    if "format" not in file.attrs or text(file, "format") != "arenite":
        raise ValueError(f"{path}: an HDF5 file, but not one of Arenite's")
    if number(file, "format_version") > FORMAT_VERSION:
        raise ValueError(f"{path}: written by a newer release of Arenite")
    return file


def text(node: Group, attribute: str) -> str:
    value = node.attrs[attribute]
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def number(node: Group, attribute: str) -> float:
    return float(node.attrs[attribute])


def read_text(dataset: Group) -> str:
    return bytes(dataset[()]).decode(errors="replace")


class Members(Mapping[str, Item]):
    """The members of a group under their own names, in the order they were written."""

    def __init__(self, group: Group, load: Callable[[Group], Item]) -> None:
        self.group = group
        self._load = load
        self._links = {"" if link == "%" else unquote(link): link for link in group}

    def node(self, name: str) -> Group:
        if name not in self._links:
            raise KeyError(f"no {name!r} in {self.group.name}, which has {list(self)}")
        return self.group[self._links[name]]

    def __getitem__(self, name: str) -> Item:
        return self._load(self.node(name))

    def __contains__(self, name: object) -> bool:
        return name in self._links

    def __iter__(self) -> Iterator[str]:
        return iter(self._links)

    def __len__(self) -> int:
        return len(self._links)

    def __repr__(self) -> str:
        return f"<{self.group.name}: {', '.join(self)}>"


def read_array(node: Group) -> Array:
    if isinstance(node, h5py.Group) and node.name.endswith("/materials/constants") and len(node):
        rows = list(zip(*(entry[()] for entry in node.values())))
        return np.array(rows, dtype=[(name, float) for name in node])
    if isinstance(node, h5py.Group):
        return np.array([read_text(entry) for entry in node.values()])
    return np.asarray(node[()])


class Arrays(Members[Array]):
    """Named arrays, such as the columns of a table."""

    def __init__(self, group: Group) -> None:
        super().__init__(group, read_array)

    def unit(self, name: str) -> str:
        node = self.node(name)
        return text(node, "unit") if "unit" in node.attrs else ""


class Mesh:
    def __init__(self, group: Group) -> None:
        self.shape = text(group, "shape")
        self.points = read_array(group["points"])
        self.cells = read_array(group["cells"])
        self.point_fields = Arrays(group["point_fields"])
        self.cell_fields = Arrays(group["cell_fields"])
