"""Prints the benchmarks' figures, and sums up which floors broke and which goals are open."""

from collections.abc import Iterable, Iterator

from bench.figures import Figure


def report(benchmarks: Iterable[tuple[str, Iterable[Figure]]]) -> int:
    """Print each named benchmark's figures as they come, and return the exit status.

    That is 1 if a figure is worse than its floor. A goal that is not met is only listed.
    """
    open_goals, broken_floors = [], []
    for name, figures in benchmarks:
        for label, figure in _with_full_labels(figures):
            print(figure.line(), flush=True)
            value = f"{figure.value:.3g} {figure.unit}".rstrip()
            summary = f"  {name}: {label}: {value} ({figure.verdict()})"
            if not figure.holds_floor:
                broken_floors.append(summary)
            elif not figure.meets_goal:
                open_goals.append(summary)
    if open_goals:
        print("\nGoals that are not met yet:", *open_goals, sep="\n")
    if broken_floors:
        print("\nFAILED. These are worse than their floors:", *broken_floors, sep="\n")
    return 1 if broken_floors else 0


def _with_full_labels(figures: Iterable[Figure]) -> Iterator[tuple[str, Figure]]:
    """Prefix each indented label with those of the rows that it is indented under."""
    labels_by_indent: dict[int, str] = {}
    for figure in figures:
        label = figure.label.lstrip()
        indent = len(figure.label) - len(label)
        labels_by_indent = {i: text for i, text in labels_by_indent.items() if i < indent}
        labels_by_indent[indent] = label
        yield " / ".join(labels_by_indent.values()), figure
