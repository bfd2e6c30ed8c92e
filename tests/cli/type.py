"""Types at a program through a terminal, and prints what the screen got.

Usage: type.py KEYS PROGRAM [WORD ...]. Each line of the file KEYS is typed once a prompt is there.
"""
import os
import pty
import select
import sys
import termios
import time


def read_to_prompt(terminal: int) -> bytes:
    screen, deadline = b"", time.monotonic() + 300
    while time.monotonic() < deadline:
        if select.select([terminal], [], [], 0.01)[0]:
            try:
                screen += os.read(terminal, 65536)
            except OSError:  # the program has ended
                return screen
        elif screen.endswith(b"> ") and not termios.tcgetattr(terminal)[3] & termios.ICANON:
            return screen
    sys.exit(f"no prompt came after: {screen!r}")


def main() -> int:
    with open(sys.argv[1], "rb") as keys:
        lines = keys.readlines()
    child, terminal = pty.fork()
    if child == 0:
        os.execve(sys.argv[2], sys.argv[2:], dict(os.environ, TERM="xterm", LC_ALL="C.UTF-8"))
    screen = read_to_prompt(terminal)
    for line in lines:
        os.write(terminal, line)
        screen += read_to_prompt(terminal)
    os.close(terminal)
    sys.stdout.buffer.write(screen.replace(b"\r", b""))
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


sys.exit(main())
