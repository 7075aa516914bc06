"""Offering a file for download from a page that was opened from disk."""

import base64
import json


def download_script(name: str, content: bytes) -> str:
    """A script that hands the file to book.js, which cannot fetch one from a page at file://."""
    return f'ssrelFiles[{json.dumps(name)}] = "{base64.b64encode(content).decode()}";'
