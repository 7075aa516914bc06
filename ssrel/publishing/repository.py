"""Links that need the repository's address, which GitHub Actions gives to the build."""

import os
from typing import NamedTuple

NOTEBOOKS_BRANCH = "built-notebooks"  # The workflow pushes `ssrel book --notebooks` to it.


class Repository(NamedTuple):
    """Where the sources are published, and at which commit."""

    server: str
    name: str
    commit: str

    @property
    def url(self) -> str:
        """Its home page."""
        return f"{self.server}/{self.name}"

    @property
    def requirement(self) -> str:
        """What pip must install to run the notebooks. It leaves the host's own kernel alone."""
        return f"ssrel[chapters] @ git+{self.url}@{self.commit}"

    def launchers(self, chapter_id: str) -> dict[str, str]:
        """The services that can open a chapter's notebook, with the address of each."""
        if self.server != "https://github.com":
            return {}
        name, branch, file = self.name, NOTEBOOKS_BRANCH, f"{chapter_id}.ipynb"
        return {
            "Colab": f"https://colab.research.google.com/github/{name}/blob/{branch}/{file}",
            "Binder": f"https://mybinder.org/v2/gh/{name}/{branch}?labpath={file}",
        }


def repository() -> Repository | None:
    """The repository that the environment names, if any."""
    name = os.environ.get("GITHUB_REPOSITORY")
    if not name:
        return None
    server = os.environ.get("GITHUB_SERVER_URL") or "https://github.com"
    return Repository(server, name, os.environ.get("GITHUB_SHA") or "main")
