"""The firmware frees constructors that have run, so a class that is needed again must say so."""

import ast

from pyracal.resources import board_files

TREES = {
    path.name: ast.parse(path.read_text("utf-8"))
    for name, path in board_files("pico").items()
    if name.startswith("station/") and path.name != "__init__.py"
}
# These run only while a boot or a set-up is being built.
BUILDING_FILES = {"assembly.py", "configuration.py", "maps.py", "rp2.py"}
BUILDING_FUNCTIONS = {"__init__", "_fit_motors"}
# These are loaded afresh for each use. The line's driver is too, where no set-up has made one.
LOADED_AFRESH = {"Assembly", "Fields", "Found", "Legacy", "Rs485"}


def test_a_class_that_is_made_while_the_station_runs_keeps_its_constructor():
    classes = [node for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)]
    texts = {kind.name: ast.unparse(kind) for kind in classes}
    pruned = {name for name, text in texts.items() if "def __init__" in text and "__made_later__" not in text}
    pruned -= LOADED_AFRESH | {name for name, text in texts.items() if "USAGE" in text}  # a group of commands
    made = {
        ast.unparse(call.func).split(".")[-1]
        for name, tree in TREES.items()
        for function in ast.walk(tree)
        if isinstance(function, ast.FunctionDef | ast.AsyncFunctionDef)
        if name not in BUILDING_FILES and function.name not in BUILDING_FUNCTIONS
        for call in ast.walk(function)
        if isinstance(call, ast.Call)
    }
    assert "Rig" in pruned and "Tally" in made and made & pruned == set()
