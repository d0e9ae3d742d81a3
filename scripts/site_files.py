"""MkDocs hook: the README is the home page, and links out of docs/ lead to copies of their files.

The same Markdown then reads in a checkout and in the site.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
LOCAL_LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#]+")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    def relinked(page: Path) -> str:
        text = page.read_text(encoding="utf-8")
        return LOCAL_LINK.sub(lambda link: place((page.parent / link[0]).resolve()), text)

    def place(target: Path) -> str:
        if target.is_relative_to(config.docs_dir):
            return target.relative_to(config.docs_dir).as_posix()
        if target == ROOT / "README.md":
            return "index.md"
        # Browsers show a .txt file, where they would download a .yaml or a .py.
        uri = f"files/{target.relative_to(ROOT).as_posix()}.txt"
        if not files.get_file_from_path(uri):
            content = target.read_text(encoding="utf-8").encode("utf-8-sig")
            files.append(File.generated(config, uri, content=content))
        return uri

    for page in files.documentation_pages():
        page.content_string = relinked(Path(config.docs_dir, page.src_uri))
    files.append(File.generated(config, "index.md", content=relinked(ROOT / "README.md")))
    return files
