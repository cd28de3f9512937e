"""One child process that draws pages."""

import json

from deskew_vote_daemon.review.views import PageSource
from deskew_vote_daemon.system.child_process import ChildProcess

SECONDS = 60


class Decoder(ChildProcess):
    def __init__(self, seconds: int = SECONDS) -> None:
        super().__init__(f"{__package__}.child", seconds)

    def draw(self, source: PageSource, side: int) -> bytes:
        """A JPEG, or nothing if the page cannot be drawn."""
        request = [str(source.path), source.sha256, source.image_dpi, source.page, side]
        request.append(source.rotation)
        return self.ask(json.dumps(request).encode())
