import openpyxl
import pytest


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    """Write text, bytes, or sheets of rows, and return the path."""
    folder = tmp_path_factory.mktemp("reading")

    def write(content, name="data"):
        path = folder / name
        if isinstance(content, dict):
            book = openpyxl.Workbook(write_only=True)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
