"""Builds and checks the editor's page, writing only into FOLDER.

Node.js looks for packages above the file that imports them. So the sources are mirrored into
FOLDER/tree, with their paths from the project's root, and the packages are installed there.
"""
import argparse
import shutil
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
PAGE_SOURCES = ["tools/web", "oopdes/report/page"]
CHECKED = [*PAGE_SOURCES, "test/tools/web", "bench"]
MANIFESTS = ["package.json", "package-lock.json", ".npmrc"]
IGNORED = ["node_modules", "__pycache__"]


def mirror(tree: Path, folders: list[str]) -> None:
    for folder in folders:
        shutil.rmtree(tree / folder, ignore_errors=True)
        shutil.copytree(ROOT / folder, tree / folder, ignore=shutil.ignore_patterns(*IGNORED))


def install(tree: Path) -> None:
    lock = (HERE / "package-lock.json").read_bytes()
    installed = tree / "node_modules" / "installed-from.json"
    if installed.exists() and installed.read_bytes() == lock:
        return
    tree.mkdir(parents=True, exist_ok=True)
    for name in MANIFESTS:
        shutil.copyfile(HERE / name, tree / name)
    subprocess.run(["npm", "ci", "--prefer-offline", "--ignore-scripts", "--include=dev",
                    "--loglevel=error", "--fetch-retries=1", "--fetch-retry-mintimeout=1000"],
                   cwd=tree, check=True, stdout=subprocess.DEVNULL)
    installed.write_bytes(lock)


def tool(tree: Path, name: str, *arguments: str) -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([str(tree / "node_modules" / ".bin" / name), *arguments], cwd=tree)


def write_depfile(depfile: Path, target: str) -> None:
    """With the folders, so that a new file counts too."""
    sources = [path for folder in PAGE_SOURCES for path in (ROOT / folder).rglob("*")
               if not set(IGNORED) & set(path.relative_to(ROOT).parts)]
    names = [str(path).replace("$", "$$").replace("#", r"\#").replace(" ", r"\ ")
             for path in sources]
    depfile.write_text(f"{target}: {' '.join(names)}\n")


def build(options: argparse.Namespace) -> int:
    tree, page = options.folder / "tree", options.folder / "page"
    shutil.rmtree(page, ignore_errors=True)
    page.mkdir(parents=True)
    try:
        install(tree)
    except (OSError, subprocess.CalledProcessError):
        print("npm cannot install the packages of the editor's page.",
              "`hitwarp edit` is built without it." if options.optional else
              "Configure with -Deditor=disabled to do without it.", file=sys.stderr)
        if not options.optional:
            return 1
    else:
        mirror(tree, PAGE_SOURCES)
        if tool(tree, "vite", "build", "tools/web", "--outDir", str(page)).returncode != 0:
            return 1
    write_depfile(options.depfile, options.stamp)
    Path(options.stamp).touch()
    return 0


def lint(options: argparse.Namespace) -> int:
    tree = options.folder / "tree"
    install(tree)
    mirror(tree, CHECKED)
    checks = [tool(tree, "tsc", "-p", "tools/web"),
              tool(tree, "eslint", "-c", "tools/web/eslint.config.js", "--max-warnings=0",
                   *CHECKED)]
    return int(any(check.returncode for check in checks))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    page = commands.add_parser("page", help="makes FOLDER/page")
    checks = commands.add_parser("lint", help="runs tsc and ESLint")
    for command, action in [(page, build), (checks, lint)]:
        command.add_argument("folder", metavar="FOLDER", type=lambda name: Path(name).resolve())
        command.set_defaults(action=action)
    page.add_argument("stamp", help="a file that is touched at the end")
    page.add_argument("depfile", type=Path)
    page.add_argument("--optional", action="store_true",
                      help="leave the page empty if the packages cannot be had")
    options = parser.parse_args()
    return int(options.action(options))


if __name__ == "__main__":
    sys.exit(main())
