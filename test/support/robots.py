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


def quadruped(folder, **planning):
    """Write and load a dog of 2.6 kg, with legs of 0.63 m whose knees point inward."""

    def link(name, mass, size, z):
        squares, box = np.square(size), " ".join(map(str, size))
        ixx, iyy, izz = mass / 12 * (squares.sum() - squares)
        return (
            f'<link name="{name}"><inertial><origin xyz="0 0 {z}"/><mass value="{mass}"/>'
            f'<inertia ixx="{ixx}" iyy="{iyy}" izz="{izz}" ixy="0" ixz="0" iyz="0"/></inertial>'
            f'<collision><origin xyz="0 0 {z}"/><geometry><box size="{box}"/></geometry>'
            "</collision></link>"
        )

    def joint(name, parent, xyz, axis, lower, upper):
        return (
            f'<joint name="{name}" type="revolute"><parent link="{parent}"/><child link="{name}"/>'
            f'<origin xyz="{xyz}"/><axis xyz="{axis}"/>'
            f'<limit lower="{lower}" upper="{upper}" effort="6" velocity="12"/></joint>'
        )

    parts, legs = [link("trunk", 1.8, (0.72, 0.24, 0.12), 0.06)], ("lf", "rf", "lh", "rh")
    for leg in legs:
        x, y = 0.36 if leg[1] == "f" else -0.36, 0.21 if leg[0] == "l" else -0.21
        knee = (-2.5, -0.2) if x > 0 else (0.2, 2.5)
        parts += [
            joint(f"{leg}_hip", "trunk", f"{x} {y} 0", "1 0 0", -0.7, 0.7),
            link(f"{leg}_hip", 0.1, (0.06, 0.06, 0.06), 0),
            joint(f"{leg}_thigh", f"{leg}_hip", "0 0 0", "0 1 0", -1.6, 1.6),
            link(f"{leg}_thigh", 0.07, (0.04, 0.04, 0.24), -0.15),
            joint(f"{leg}_shin", f"{leg}_thigh", "0 0 -0.3", "0 1 0", *knee),
            link(f"{leg}_shin", 0.03, (0.02, 0.02, 0.24), -0.15),
            f'<link name="{leg}_foot"><collision><geometry><sphere radius="0.03"/></geometry>'
            f'</collision></link><joint name="{leg}_ankle" type="fixed"><origin xyz="0 0 -0.3"/>'
            f'<parent link="{leg}_shin"/><child link="{leg}_foot"/></joint>',
        ]
    (folder / "dog.urdf").write_text(f'<robot name="dog">{"".join(parts)}</robot>')
    joints = [f"{leg}_{part}" for leg in legs for part in ("hip", "thigh", "shin")]
    config = {
        "format": 1,
        "name": "dog",
        "urdf": "dog.urdf",
        "joints": {name: {"servo": "MX-64"} for name in joints},
        "legs": [{"name": leg, "sole": f"{leg}_foot", "ball_radius": 0.03} for leg in legs],
        "imu": {"frame": "trunk"},
        "stance": {"crouch": 0.15},
        "planning": {"speed": 1.0, **planning},
    }
    (folder / "robot.yaml").write_text(yaml.safe_dump(config))
    return load_robot(folder)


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
