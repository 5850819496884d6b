"""How near a robot comes to itself."""

from surefoot.core.jit import entry
from surefoot.core.layout import Buffer, Records
from surefoot.geometry.vectors import mat, put, vec
from surefoot.planning.kernels.collisions import may_meet, place_shape
from surefoot.planning.kernels.layout import Solids
from surefoot.robot.kernels.kinematics import place_all
from surefoot.sim.collision.distance import nearest


@entry
def find_gaps(
    links: Records, solids: Solids, positions: Buffer, widest: float, gaps: Buffer
) -> None:
    """Write (postures, bodies): each one's least gap beyond its clearance, up to `widest` [m].

    A pair counts for its second shape.
    """
    for index in range(len(positions)):
        place_all(links, positions[index])
        for shape in solids.shapes:
            place_shape(shape, vec(links[shape.body].origin), mat(links[shape.body].R))
        for body in range(len(links)):
            gaps[index, body] = widest
        for pair in solids.pairs:
            first, second = solids.shapes[pair.first], solids.shapes[pair.second]
            least = gaps[index, second.body]
            if may_meet(solids, pair, least + pair.clearance):
                normal, _, gap = nearest(solids.finder[0], first, second)
                put(pair.axis, normal)
                gaps[index, second.body] = min(least, gap - pair.clearance)
