"""Finding the pairs that are near enough to be looked at closely."""

from typing import NamedTuple

from surefoot.core.jit import inline, kernel
from surefoot.core.layout import NOTHING, Buffer, Record, Records
from surefoot.geometry.vectors import vec, vec_at
from surefoot.sim.collision.convex import meet_convex
from surefoot.sim.collision.layout import EDGE, GROUND, SOLID, TRIANGLE
from surefoot.sim.collision.shapes import boxes_meet
from surefoot.sim.collision.soles import meet_ridge, meet_top, place_bead
from surefoot.sim.collision.terrain import meet_edge, meet_ground, meet_triangle


class Surfaces(NamedTuple):
    """All that can be touched."""

    shapes: Records  # those of the bodies, those of the terrain, the ground's, and two spares
    order: Buffer  # the bodies' shapes, sorted by their `start`
    ignored: Buffer  # for each two of those, whether they pass through each other
    pieces: Records  # the tree's leaves, then the ground, and one that stands for any solid
    boxes: Buffer  # low and high corner; the children of box i are 2i and 2i + 1
    soles: Records
    finders: Records


_GROUND_SHAPE, _BEAD, _SEGMENT = -3, -2, -1
_GROUND_PIECE, _ANY_SOLID = -2, -1


@kernel
def find_contacts(surfaces: Surfaces, found: Records, among_bodies: bool) -> int:
    """List all that may touch within this step; return how many."""
    shapes, order, _, pieces, boxes, soles, finders = surfaces
    finder, ground = finders[0], shapes[_GROUND_SHAPE]
    finder.count = 0
    for index in range(len(order)):
        shape = shapes[index]
        if shape.mover == NOTHING or shape.absent:
            continue
        finder.first = finder.count
        if shape.low[2] <= 0.0 and not ground.absent:
            _meet(finder, found, shapes, soles, shape, ground, pieces[_GROUND_PIECE])
        if len(pieces) > 2:
            _search_terrain(finder, found, shapes, soles, pieces, boxes, shape)
    if among_bodies:
        _search_bodies(surfaces, found)
    return int(finder.count)


@inline
def _search_terrain(
    finder: Record,
    found: Records,
    shapes: Records,
    soles: Records,
    pieces: Records,
    boxes: Buffer,
    shape: Record,
) -> None:
    leaves, box = len(boxes) // 2, 1
    while box > 0:
        if boxes_meet(vec_at(boxes[box], 0), vec_at(boxes[box], 1), shape):
            if box < leaves:
                box *= 2
                continue
            piece = pieces[box - leaves]
            _meet(finder, found, shapes, soles, shape, shapes[piece.shape], piece)
        while box & 1:  # climb out of every branch that is done
            box >>= 1
        box += box > 0


@kernel
def _search_bodies(surfaces: Surfaces, found: Records) -> None:
    shapes, order, ignored, pieces, _, soles, finders = surfaces
    finder = finders[0]
    _sort(shapes, order)
    for rank in range(len(order)):
        one = shapes[order[rank]]
        for later in range(rank + 1, rank + 1 if one.absent else len(order)):
            two = shapes[order[later]]
            if two.start > one.end:
                break
            if two.absent or not boxes_meet(vec(one.low), vec(one.high), two):
                continue
            if ignored[one.number, two.number] or max(one.mover, two.mover) == NOTHING:
                continue
            a, b = (one, two) if _leads(one, two) else (two, one)
            if b.sole == NOTHING:
                finder.first = finder.count
                _meet(finder, found, shapes, soles, a, b, pieces[_ANY_SOLID])


@inline
def _leads(one: Record, two: Record) -> bool:
    """Tell whether `one` is the shape that is pushed. That must not change from step to step."""
    if (one.mover == NOTHING) != (two.mover == NOTHING):
        return bool(two.mover == NOTHING)
    if (one.sole == NOTHING) != (two.sole == NOTHING):
        return bool(two.sole == NOTHING)
    return bool(one.number < two.number)


@inline
def _sort(shapes: Records, order: Buffer) -> None:
    """Sort by insertion, which takes one pass if little has moved."""
    for rank in range(1, len(order)):
        number, place = order[rank], rank
        while place > 0 and shapes[order[place - 1]].start > shapes[number].start:
            order[place] = order[place - 1]
            place -= 1
        order[place] = number


@inline
def _meet(
    finder: Record,
    found: Records,
    shapes: Records,
    soles: Records,
    a: Record,
    b: Record,
    piece: Record,
) -> None:
    if a.sole == NOTHING:
        _meet_rigid(finder, found, a, b, piece, shapes[_SEGMENT])
    else:
        _meet_sole(finder, found, shapes, soles[a.sole], a, b, piece)


@kernel
def _meet_rigid(
    finder: Record, found: Records, a: Record, b: Record, piece: Record, segment: Record
) -> None:
    if piece.kind == GROUND:
        meet_ground(finder, found, a, b)
    elif piece.kind == TRIANGLE:
        meet_triangle(finder, found, a, b, piece)
    elif piece.kind == EDGE:
        meet_edge(finder, found, a, b, piece, segment)
    else:
        meet_convex(finder, found, a, b)


@kernel
def _meet_sole(
    finder: Record,
    found: Records,
    shapes: Records,
    sole: Record,
    outline: Record,
    b: Record,
    piece: Record,
) -> None:
    bead = shapes[_BEAD]
    for node in range(sole.node_count):
        place_bead(finder, outline, sole, node, bead)
        if piece.kind != SOLID or boxes_meet(vec(b.low), vec(b.high), bead):
            _meet_rigid(finder, found, bead, b, piece, shapes[_SEGMENT])
    if piece.kind == EDGE:
        start, end = vec_at(piece.points, 0), vec_at(piece.points, 1)
        meet_ridge(finder, found, outline, sole, b, (start, end))
    elif piece.kind == SOLID:
        meet_top(finder, found, outline, sole, b)
