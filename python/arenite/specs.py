"""Figures as a stage describes them: the mirror of postproc/results/record.hpp."""

from .storage import Group, Members, number, read_text, text


class AxisSpec:
    def __init__(self, group: Group) -> None:
        self.label = text(group, "label")
        self.unit_size = number(group, "unit_size")
        self.log = number(group, "log") != 0
        self.reversed = number(group, "reversed") != 0
        self.low, self.high = (number(group, end) / self.unit_size if end in group.attrs else None
                               for end in ("low", "high"))


class LayerSpec:
    def __init__(self, group: Group) -> None:
        self.kind = text(group, "kind")
        self.source = text(group, "source")
        self.label = text(group, "label")
        self.colour = int(number(group, "colour"))
        self.dashes = int(number(group, "dashes"))
        self.columns = dict(Members(group["columns"], read_text))


class PanelSpec:
    def __init__(self, group: Group) -> None:
        self.title = text(group, "title")
        self.equal_aspect = number(group, "equal_aspect") != 0
        self.x, self.y, self.colour = (AxisSpec(group[axis]) for axis in ("x", "y", "colour"))
        self.layers = list(Members(group["layers"], LayerSpec).values())


class FigureSpec:
    def __init__(self, group: Group) -> None:
        self.title = text(group, "title")
        self.caption = text(group, "caption")
        self.panels_per_row = max(int(number(group, "panels_per_row")), 1)
        self.panels = list(Members(group["panels"], PanelSpec).values())
