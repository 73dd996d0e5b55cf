"""Lists the public API from the pages that `cargo doc --no-deps --all-features` wrote.

With no argument it fails if the list differs from docs/public-api.txt; `--write` stores it there.
"""

import difflib
import html
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LISTING = ROOT / "docs" / "public-api.txt"
PAGES = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "doc" / "mgcf"

DECLARATION = re.compile(r'<pre class="rust item-decl">(.*?)</pre>', re.DOTALL)
HEADER = re.compile(r'<h([34]) class="code-header">(.*?)</h\1>', re.DOTALL)
# From these sections on, a page repeats what other crates give every type.
FOREIGN = re.compile(r'id="(?:synthetic|blanket)-implementations"')
REEXPORT = re.compile(r'<dt id="reexport\.[^"]*"><code>(.*?)</code>', re.DOTALL)
DEREF = re.compile(
    r'<h2 id="deref-methods.*?(?=<h2 id="trait-implementations")', re.DOTALL
)


def text(markup: str) -> str:
    """One line of plain text."""
    markup = re.sub(r"<summary.*?</summary>", "", markup, flags=re.DOTALL)
    markup = re.sub(r"</?div[^>]*>", " ", markup)
    return " ".join(
        html.unescape(re.sub(r"<[^>]+>", "", markup)).replace("ⓘ", "").split()
    )


def members(page: str) -> Iterator[str]:
    """An item's declaration, its own functions and constants, and the traits that it has."""
    page = DEREF.sub("", FOREIGN.split(page)[0])
    for declaration in DECLARATION.findall(page):
        yield text(declaration)
    traits = []
    for level, markup in HEADER.findall(page):
        line = text(markup)
        if level == "4" and line.startswith("pub "):
            yield line
        elif implemented := re.match(r"impl(?:<.*?>)? (.+) for (.+)", line):
            traits.append(implemented.groups())
    for subject in sorted({subject for _, subject in traits}):
        names = sorted(
            {name for name, other in traits if other == subject}
            - {"StructuralPartialEq"}
        )
        yield f"impl {', '.join(names)} for {subject}"


def reexports(folder: Path) -> Iterator[str]:
    """The second names of items, in this module and those below it."""
    page = (folder / "index.html").read_text(encoding="utf-8")
    module = "::".join(folder.relative_to(PAGES.parent).parts)
    for markup in REEXPORT.findall(page):
        yield f"{module}: {text(markup)}"
    for name in sorted(set(re.findall(r'<dt><a class="mod" href="(\w+)/', page))):
        yield from reexports(folder / name)


def listing() -> list[str]:
    """Every item by its path, with its members indented below it."""
    index = (PAGES / "all.html").read_text(encoding="utf-8")
    items = re.findall(r'<li><a href="([^"#]+\.html)">(.*?)</a></li>', index)
    lines = list(reexports(PAGES))
    for path, link in sorted((text(name), link) for link, name in items):
        lines.append(f"mgcf::{path}")
        lines.extend(
            f"    {line}"
            for line in members((PAGES / link).read_text(encoding="utf-8"))
        )
    return lines


def main() -> int:
    """Writes or checks the listing."""
    lines = listing()
    if sys.argv[1:] == ["--write"]:
        LISTING.write_text("\n".join(lines) + "\n", encoding="utf-8")
        return 0
    stored = LISTING.read_text(encoding="utf-8").splitlines()
    changes = list(
        difflib.unified_diff(stored, lines, "stored", "built", lineterm="", n=1)
    )
    if changes:
        print("\n".join(changes))
        print(
            "The public API has changed. If that is meant, run .ci/public_api.py --write."
        )
        return 1
    print(
        f"public API: {sum(not line.startswith(' ') for line in lines)} items, as listed"
    )
    return 0


if __name__ == "__main__":
    sys.exit(main())
