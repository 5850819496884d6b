"""Variations of Sigmaban, and other trees."""

from pathlib import Path

import numpy as np
import yaml

from surefoot import load_robot

ROOT = Path(__file__).parents[2]

BOX = """<robot name="box"><link name="box">
  <inertial><mass value="1"/><inertia ixx="0.00167" iyy="0.00167" izz="0.00167"/></inertial>
  <collision><geometry><box size="0.1 0.1 0.1"/></geometry></collision>
</link></robot>"""


def sigmaban_text():
    """Return robot.yaml, such that it works from any folder."""
    text = (ROOT / "config/sigmaban/robot.yaml").read_text()
    return text.replace("../../urdf", str(ROOT / "urdf"))


def write_variant(folder, changes):
    """Write Sigmaban's robot.yaml with some "dotted.keys" set, or removed by None."""
    data = yaml.safe_load(sigmaban_text())
    for path, value in changes.items():
        *parents, key = path.split(".")
        section = data
        for parent in parents:
            section = section.setdefault(parent, {})
        if value is None:
            del section[key]
        else:
            section[key] = value
    file = folder / "robot.yaml"
    file.write_text(yaml.safe_dump(data, sort_keys=False))
    return file


def variant(folder, changes):
    return load_robot(write_variant(folder, changes))


def random_urdf(seed, links=12):
    """Return a branching tree with every kind of joint, skew axes and full inertia tensors."""
    rng = np.random.default_rng(seed)

    def words(values):
        return " ".join(repr(float(value)) for value in values)

    def origin():
        xyz, rpy = words(rng.uniform(-0.2, 0.2, 3)), words(rng.uniform(-3, 3, 3))
        return f'<origin xyz="{xyz}" rpy="{rpy}"/>'

    parts = []
    for index in range(links):
        points, mass = rng.normal(0, 0.05, (5, 3)), rng.uniform(0.1, 2)
        tensor = mass / 5 * (np.sum(points**2) * np.eye(3) - points.T @ points)
        entries = " ".join(
            f'i{"xyz"[i]}{"xyz"[j]}="{tensor[i, j]}"' for i in range(3) for j in range(i, 3)
        )
        parts.append(
            f'<link name="l{index}"><inertial>{origin()}<mass value="{mass}"/>'
            f"<inertia {entries}/></inertial></link>"
        )
        if index:
            axis = rng.normal(size=3)
            kind = ("revolute", "prismatic", "revolute", "fixed")[index % 4]
            parts.append(
                f'<joint name="j{index}" type="{kind}">{origin()}'
                f'<parent link="l{rng.integers(max(index - 3, 0), index)}"/>'
                f'<child link="l{index}"/><axis xyz="{words(axis / np.linalg.norm(axis))}"/>'
                '<limit lower="-4" upper="4" effort="1" velocity="1"/></joint>'
            )
    return f'<robot name="random">{"".join(parts)}</robot>'
