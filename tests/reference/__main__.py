from tests.reference import codes, fields
from tests.server import ROOT

PAGES = {ROOT / "docs" / "fields.md": fields.page, ROOT / "docs" / "codes.md": codes.page}

if __name__ == "__main__":
    for path, page in PAGES.items():
        path.write_text(page(), "utf-8")
