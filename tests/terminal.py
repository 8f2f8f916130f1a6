"""The real program on a pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import sys
import termios
import time

PROGRAM = [sys.executable, "-c", "import sys; from misclose.tui.cli import main; sys.exit(main())"]


class Terminal:
    def __init__(self, *arguments, size=(24, 80), patience=30, **variables):
        self.master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", *size, 0, 0))
        kept = {name: value for name, value in os.environ.items() if name not in ("COLUMNS", "LINES", "NO_COLOR")}
        environment = kept | {"TERM": "xterm", "LC_ALL": "C.UTF-8"} | variables
        command = [*PROGRAM, *map(str, arguments)]
        self.process = subprocess.Popen(
            command, stdin=slave, stdout=slave, stderr=slave, env=environment, start_new_session=True
        )
        os.close(slave)
        self.received, self._seen, self._patience = b"", 0, patience

    def read(self, seconds):
        try:
            data = os.read(self.master, 65536) if select.select([self.master], [], [], seconds)[0] else b""
        except OSError:
            data = b""
        self.received += data
        return data

    @property
    def text(self):
        """What has come since the last keys, without its control sequences."""
        return re.sub(r"\x1b\[[^a-zA-Z]*[a-zA-Z]", "", self.received[self._seen :].decode(errors="replace"))

    def expect(self, text):
        deadline = time.monotonic() + self._patience
        while text not in self.text:
            assert time.monotonic() < deadline, self.received[-3000:]
            assert self.read(0.1) or self.process.poll() is None, self.received[-3000:]

    def send(self, keys):
        self._seen = len(self.received)
        os.write(self.master, keys)

    def end(self):
        deadline = time.monotonic() + 20
        while self.read(0.05) or self.process.poll() is None:
            assert time.monotonic() < deadline
        return self.process.returncode

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)
