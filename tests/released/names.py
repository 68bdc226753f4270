"""Write the public Python names of a commit: `python -m tests.released.names COMMIT`."""

import ast
import subprocess
import sys
from pathlib import Path


def git(*arguments):
    return subprocess.check_output(["git", *arguments], text=True)


def public_names(statements):
    for statement in statements:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            names = [statement.name]
        else:
            targets = statement.targets if isinstance(statement, ast.Assign) else [getattr(statement, "target", None)]
            names = [node.id for target in targets if target for node in ast.walk(target) if isinstance(node, ast.Name)]
        for name in (name for name in names if not name.startswith("_")):
            yield name
            if isinstance(statement, ast.ClassDef):
                methods = [each for each in statement.body if isinstance(each, ast.FunctionDef)]
                yield from (f"{name}.{method}" for method in public_names(methods))


def main(commit):
    lines = []
    for path in map(Path, git("ls-tree", "-r", "--name-only", commit, "analysis", "ingest", "hotspots").split()):
        if path.suffix == ".py" and "migrations" not in path.parts:
            module = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
            lines.append(" ".join([module, *public_names(ast.parse(git("show", f"{commit}:{path}")).body)]))
    (Path(__file__).with_name(commit) / "names.txt").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main(sys.argv[1])
