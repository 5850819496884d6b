"""Keeping a YAML text's comment lines and empty lines in their sections while it is edited.

ruamel.yaml ties such a line to whichever value precedes it, or to the end of the document. It then
moves when a key is added, and is lost when that value is replaced. So they are taken out before
an edit, and put back between the same two keys afterwards.
"""

import yaml

_KeyPath = tuple[str | int, ...]


def without_comment_lines(text: str) -> str:
    """Return the text without the lines that are empty or only a comment."""
    return "".join(line + "\n" for line in text.split("\n") if not _is_comment(line))


def with_comment_lines(edited: str, original: str) -> str:
    """Return `edited` with the comment lines of `original`, of which it is an edit.

    Where keys have been added at a comment's place, the comment follows those that are indented
    further than it is, and precedes the others. A setting that is commented out thereby stays in
    its section, and a remark on the next section stays above that.
    """
    old_lines, lines = original.removesuffix("\n").split("\n"), edited.split("\n")
    old_starts, starts = _entry_lines(original), _entry_lines(edited)
    kept = [(line, starts[path]) for path, line in old_starts.items() if path in starts]
    entries, end = sorted(set(starts.values())), len(lines) - 1
    above: list[list[str]] = [[] for _ in lines]
    place = 0
    for number, comment in enumerate(old_lines):
        if not _is_comment(comment):
            continue
        previous = max((new for old, new in kept if old < number), default=-1)
        following = min((new for old, new in kept if old > number and new > previous), default=end)
        # An empty line goes with what follows it.
        indent = _indent(next((line for line in old_lines[number:] if line.strip()), ""))
        added = (line for line in entries if previous < line < following)
        first = next((line for line in added if _indent(lines[line]) <= indent), following)
        place = max(place, first) if previous >= 0 else 0
        above[place].append(comment)
    return "\n".join(
        text for comments, line in zip(above, lines, strict=True) for text in (*comments, line)
    )


def _is_comment(line: str) -> bool:
    return line.lstrip()[:1] in ("", "#")


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _entry_lines(text: str) -> dict[_KeyPath, int]:
    """Return the line, counted from 0, on which each key and each item of a list begins."""
    lines: dict[_KeyPath, int] = {}
    seen: set[int] = set()

    def visit(node: yaml.Node | None, path: _KeyPath) -> None:
        if id(node) in seen:  # an alias, whose lines are its anchor's
            return
        seen.add(id(node))
        if isinstance(node, yaml.MappingNode):
            for key, value in node.value:
                lines[(*path, str(key.value))] = key.start_mark.line
                visit(value, (*path, str(key.value)))
        elif isinstance(node, yaml.SequenceNode):
            for index, item in enumerate(node.value):
                if id(item) not in seen:
                    lines[(*path, index)] = item.start_mark.line
                visit(item, (*path, index))

    visit(yaml.compose(text, yaml.SafeLoader), ())
    return lines
