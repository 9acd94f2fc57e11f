"""The grains that a stage left."""

from .storage import Arrays, Group, Members, Mesh, number, read_array


class Specimen:
    """Each list, such as `grains`, maps a field's name to an array with a row for each item."""

    def __init__(self, stage: Group) -> None:
        group = stage["specimen"]
        self.dimension = int(number(group, "dimension"))
        self.time = number(group, "time")
        self.disc_length = number(group, "disc_length")
        self.gravity = read_array(group["gravity"])
        self.cell = Arrays(group["cell"])
        self.materials = Arrays(group["materials"])
        #: grains["id"] stays with a grain when others are added or removed.
        self.grains = Arrays(group["grains"])
        self.walls = Arrays(group["walls"])
        #: What each contact remembers. Its forces are in view["contacts"].cell_fields.
        self.contacts = Arrays(group["contacts"])
        self.view = Members(stage["view"], Mesh)
