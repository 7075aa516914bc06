"""The five papers."""

from typing import Any

PAPERS: dict[str, Any] = {}
