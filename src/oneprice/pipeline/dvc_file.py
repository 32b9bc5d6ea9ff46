"""Writing derived stages into a dvc.yaml that its owner edits too."""

import io
import json
import re
from collections.abc import Callable, Collection, Iterable
from itertools import pairwise
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.error import CommentMark
from ruamel.yaml.tokens import CommentToken

from oneprice.core.errors import InputError
from oneprice.studies.project import parse_yaml

COMMAND = "oneprice stage"
# Under a stage's `meta`: the dependencies that were derived, to tell them from those added by hand.
DERIVED = "derived"
# These need no such listing.
PACKAGE_CODE = ("src/oneprice/", "oneprice.version")

_HEADER = """\
# `oneprice run` keeps these stages in step with params.yaml and with what the notebooks import.
# What you add is kept: stages, comments, and dependencies, outputs and settings of these stages.
"""
_OLD_HEADER = re.compile(r"\A# `oneprice run` keeps these .*\n# Stages of your own, under .*\n")


def is_ours(name: str, command: object) -> bool:
    """Say whether a stage has the name and the very command that would be derived for it."""
    return command == f"{COMMAND} {name.replace('-', ' ', 1)}"


def with_stages(
    text: str,
    derived: dict[str, Any],
    *,
    blocks: Collection[str],
    uncached: Collection[str],
    can_exist: Callable[[str], bool],
) -> str:
    """Return the text of dvc.yaml with the `derived` stages; unchanged if it agrees with them.

    Parameters
    ----------
    blocks : collection of str
        The keys of params.yaml.
    uncached : collection of str
        Outputs that DVC cannot cache.
    can_exist : callable
        Whether a dependency is there or will be made.
    """
    yaml = YAML()
    yaml.indent(mapping=2, sequence=4, offset=2)
    yaml.preserve_quotes, yaml.width = True, 4096
    document = _load(yaml, text)
    before = json.dumps(document, default=str)
    stages = document["stages"]
    ending = _take_lines_after(document, list(document)[-1])
    _attach_comments(document)
    _attach_comments(stages)
    gone: set[str] = set()
    for name in [name for name in stages if name not in derived]:
        if is_ours(str(name), stages[name].get("cmd")):
            gone |= _outputs(stages[name].get("outs")).keys()
            del stages[name]
    for name, stage in derived.items():
        if name not in stages:
            position = list(stages).index("index") if "index" in stages else len(stages)
            stages.insert(position, name, _commented(stage))
        elif is_ours(name, stages[name].get("cmd")):
            _update(stages[name], stage, blocks, lambda path: path not in gone and can_exist(path))
        for path, flags in _outputs(stages[name].get("outs")).items():
            if path in uncached and flags:
                flags["cache"] = False
    if json.dumps(document, default=str) == before:
        return text
    yaml.dump(document, stream := io.StringIO())
    if parse_yaml(text, "dvc.yaml") is None:
        return (f"{text.rstrip()}\n" if text.strip() else _HEADER) + stream.getvalue()
    return _OLD_HEADER.sub(_HEADER, stream.getvalue()) + ending


def _load(yaml: YAML, text: str) -> Any:
    try:
        document = yaml.load(text) or CommentedMap()
    except YAMLError:
        document = parse_yaml(text, "dvc.yaml")  # Raises, with the line.
    if isinstance(document, dict) and not document.get("stages"):
        document["stages"] = CommentedMap()
    stages = document["stages"] if isinstance(document, dict) else None
    if not (isinstance(stages, dict) and all(isinstance(one, dict) for one in stages.values())):
        raise InputError("dvc.yaml must hold `stages:`, with a block for each stage.")
    return document


def _update(
    stage: Any, derived: dict[str, Any], blocks: Collection[str], can_exist: Callable[[str], bool]
) -> None:
    _attach_comments(stage)
    meta = stage.setdefault("meta", CommentedMap())
    earlier = meta.get(DERIVED) if isinstance(meta, dict) else []

    def was_derived(path: str) -> bool:
        # Release 0.1.0 kept no list.
        listed = not can_exist(path) if earlier is None else path in earlier
        return listed or path.startswith(PACKAGE_CODE)

    def is_gone(key: Any) -> bool:
        return isinstance(key, str) and key.partition(".")[0] not in blocks

    _update_list(stage, "deps", derived["deps"], lambda path: was_derived(str(path)))
    _update_list(stage, "params", derived.get("params", []), is_gone)
    for kind in ("outs", "metrics"):
        present = _outputs(stage.get(kind))
        for path, flags in _outputs(derived.get(kind)).items():
            if path not in present:
                stage[kind] = stage.get(kind) or CommentedSeq()
                stage[kind].append(_commented({path: flags}))
            elif earlier is None and present[path]:
                present[path].update(flags)
    if isinstance(meta, dict) and earlier != derived["meta"][DERIVED]:
        meta[DERIVED] = meta.get(DERIVED) or CommentedSeq()
        _update_list(meta, DERIVED, derived["meta"][DERIVED], lambda path: True)


def _update_list(block: Any, key: str, wanted: list[str], is_stale: Callable[[Any], bool]) -> None:
    """Put the `wanted` items in, in their order, and take out others only if they are stale."""
    if not block.get(key):
        if wanted:
            block[key] = CommentedSeq(wanted)
        return
    items = block[key]
    _attach_comments(items)
    for position in reversed(range(len(items))):
        if items[position] not in wanted and is_stale(items[position]):
            del items[position]
    position = 0
    for item in wanted:
        if item not in items:
            items.insert(position, item)
        position = items.index(item) + 1


def _outputs(entries: Iterable[Any] | None) -> dict[str, Any]:
    """Return the flags of each output, which is written as a path or as ``path: flags``."""
    pairs = (one.items() if isinstance(one, dict) else [(one, None)] for one in entries or [])
    return {path: flags for pair in pairs for path, flags in pair}


def _commented(value: Any) -> Any:
    if isinstance(value, dict):
        return CommentedMap({key: _commented(inner) for key, inner in value.items()})
    return CommentedSeq(map(_commented, value)) if isinstance(value, list) else value


def _attach_comments(block: Any) -> None:
    """Tie comment lines to the entry below them; ruamel ties them to the one above."""
    keys = list(block) if isinstance(block, dict) else range(len(block))
    for above, below in pairwise(keys):
        if lines := _take_lines_after(block, above):
            slots = block.ca.items.setdefault(below, [None] * 4)
            slots[1] = [CommentToken(lines, CommentMark(0)), *(slots[1] or [])]


def _take_lines_after(block: Any, key: Any) -> str:
    value = block[key]
    if isinstance(value, CommentedMap | CommentedSeq) and value and not value.fa.flow_style():
        return _take_lines_after(
            value, list(value)[-1] if isinstance(value, dict) else len(value) - 1
        )
    token = block.ca.items.get(key, [None] * 4)[2 if isinstance(block, dict) else 0]
    if token is None or "\n" in str(value):
        return ""
    same_line, _, lines = token.value.partition("\n")
    token.value = f"{same_line}\n"
    return lines
