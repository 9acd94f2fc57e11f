"""Opens every XDMF file of a run with ParaView's readers, and compares what they see with the XML.

usage: /usr/bin/python3 tests/paraview/open_run.py RUN_FOLDER   (after scripts/setup --paraview)
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from vtkmodules.vtkIOXdmf2 import vtkXdmfReader
from vtkmodules.vtkIOXdmf3 import vtkXdmf3Reader


def blocks(data: Any) -> Iterator[Any]:
    if not data.IsA("vtkCompositeDataSet"):
        yield data
        return
    cursor = data.NewIterator()
    while not cursor.IsDoneWithTraversal():
        yield cursor.GetCurrentDataObject()
        cursor.GoToNextItem()


def fields_read(data: Any) -> set[str]:
    """Those that have a value for each point or cell of their block."""
    names = set()
    for block in blocks(data):
        for fields, count in [(block.GetPointData(), block.GetNumberOfPoints()),
                              (block.GetCellData(), block.GetNumberOfCells())]:
            arrays = map(fields.GetArray, range(fields.GetNumberOfArrays()))
            names |= {array.GetName() for array in arrays if array.GetNumberOfTuples() == count > 0}
    return names


def main(folder: Path) -> int:
    files = sorted(folder.rglob("*.xdmf"))
    faults = 0 if files else 1
    for file in files:
        root = ElementTree.parse(file).getroot()
        series = root.find(".//Grid[@CollectionType='Temporal']")
        first = root if series is None else series[0]
        stated = {field.attrib["Name"] for field in first.iter("Attribute")}
        for reader in [vtkXdmfReader(), vtkXdmf3Reader()]:
            reader.SetFileName(str(file.resolve()))
            reader.Update()
            missing = stated - fields_read(reader.GetOutputDataObject(0))
            verdict = f"lacks {sorted(missing)}" if missing else f"{len(stated)} fields"
            print(f"{file}, {reader.GetClassName()}: {verdict}")
            faults += bool(missing)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
