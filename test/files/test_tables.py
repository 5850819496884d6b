import io
import json

import pytest
import yaml

from support.robots import sigmaban_text
from surefoot import SurefootError, load_robot
from surefoot.files.tables import Table, TableWriter

CLEAN = "t,x,name\n0.5,-1.25,a b\n1,2e-3,é\n"


def table(tmp_path, text, encoding="utf-8"):
    (tmp_path / "log.csv").write_bytes(text.encode(encoding))
    return Table(tmp_path / "log.csv", ("t", "x"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace("\n", "\r\n").replace(",", "\t"), "utf-16"),
        ("sep=;\n" + CLEAN.replace(",", ";").replace(".", ","), "cp1252"),
        (
            'My log, day 2\n\n X [m] ,Name,T (s),\n"\u22121,25",a b,"0,5",\n,,,\n"0,002",é,1,\n\n',
            "utf-8",
        ),
        ("# made by hand\n# t,x,name\n0.5, -1.25, a b\n# a pause\n1,2e-3,é", "utf-8"),
    ],
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, text, encoding):
    read = table(tmp_path, text, encoding)
    assert read.numbers("t", ["s"]).tolist() == [0.5, 1]
    assert read.numbers("x", ["m"]).tolist() == [-1.25, 0.002]
    assert read.texts("name") == ["a b", "é"]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1,2\n", "has no header. Begin it with: t,x"),
        ("t,xx\n1,2\n", "line 1: add the column 'x'.*Is 'xx' meant"),
        ("t,x\n", "no rows"),
        ("t,x\n0,1\n0,5,1,5\n", "line 3: 4 values under 2 headings"),
        ("t,x\n0,1\n1,two\n", "line 3: x is 'two'"),
        ("t,x\n0,1\n1,\n", "line 3: x is missing"),
        ('t,x\n0,"1,234"\n', "line 2: .* two ways"),
        ("t;x\n0;1.234\n1;0,5\n", "line 3: .* two ways"),
        ("t,x [mm]\n0,1\n", "'x' is in mm. Convert it to m"),
        ("t,x\n0,1\n#DIV/0!,2,3\n", "line 3: 3 values"),
        ("t,x,X\n0,1,2\n", "2 columns called 'x'"),
    ],
)
def test_anything_else_is_explained_with_its_place(tmp_path, text, complaint):
    with pytest.raises(SurefootError, match=f"log.csv.*{complaint}"):
        table(tmp_path, text).numbers("x", ["m"])


def test_text_stays_text_in_a_spreadsheet():
    file = io.StringIO()
    TableWriter(file, ["=a", "b"]).add(["@SUM(1)", -1.5, "-2+3", float("nan"), 'x,"y'])
    assert file.getvalue() == '\'=a,b\n\'@SUM(1),-1.5,\'-2+3,,"x,""y"\n'


def test_settings_may_be_json_and_in_any_letter_case(robot, tmp_path):
    text = json.dumps(yaml.safe_load(sigmaban_text()), indent="\t")
    for word in ("urdf", "stance", "crouch", "vqf"):
        text = text.replace(f'"{word}"', f'"{word.upper()}"')
    (tmp_path / "robot.json").write_text(text, encoding="utf-16")
    (tmp_path / "mine.yaml").write_text("Extends: robot.json\nStance: {Trunk_X: 0.017}")
    assert load_robot(tmp_path / "mine.yaml").stand_positions == pytest.approx(
        robot.stand_positions
    )
