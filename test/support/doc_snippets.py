"""Finding and running the snippets of a page of the manual: ``python doc_snippets.py PAGE``.

- ``python`` blocks run in order, in one namespace.
- In ``bash`` blocks, each line that starts with ``kin_ros`` runs. It must succeed, or fail with status 1
  if it ends with ``# refused``. ``sim`` and ``view`` are ended with Ctrl-C once they are up.
- A ``yaml`` block whose first line is ``# NAME.yaml`` is written to that file.
"""

import io
import re
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path

import command_line

from kin_ros import cli

BLOCK = re.compile(r"^( *)```(\w+)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
COMMAND_LINE = re.compile(r"^(?:\$ )?(?:\.venv/bin/)?kin_ros (.*)", re.MULTILINE)
NEEDS_ARM = re.compile(r"Client\(|^(move-j|move-l|stop)\b")


def snippets(page):
    """Yield the kind ("python", "kin_ros" or "yaml"), the first line's number and the text of each."""
    text = Path(page).read_text(encoding="utf-8")
    for block in BLOCK.finditer(text):
        indent, language, body = block.groups()
        body = re.sub(f"^{indent}", "", body, flags=re.MULTILINE)
        line = text.count("\n", 0, block.start(3)) + 1
        if language == "python" or (language == "yaml" and re.match(r"# \w+\.yaml\b", body)):
            yield language, line, body
        elif language == "bash":
            for command in COMMAND_LINE.findall(body.replace("\\\n", " ")):
                yield "kin_ros", line, command


def run_command(command):
    """Run what follows ``kin_ros`` on a line of shell."""
    words = shlex.split(command, comments=True)
    if words[0] in ("sim", "view") and "--help" not in words:
        # A second simulator would be refused beside the one that the page's other snippets use.
        with command_line.serving(*words, env=command_line.private_domain() if words[0] == "sim" else None):
            return
    if words[0] == "demo":  # it changes its process's ROS domain
        command_line.run(*words).check_returncode()
        return
    words, redirection = (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)
    with redirect_stdout(io.StringIO()) as output:
        status = cli.main(words)  # in this process, which saves a start for each line
    expected = 1 if command.rstrip().endswith("# refused") else 0
    if status != expected:
        sys.exit(f"`kin_ros {command}` ended with {status}, not {expected}")
    if redirection:
        Path(redirection).write_text(output.getvalue(), encoding="utf-8")


def run_page(page):
    """Run a page's snippets in the current folder."""
    namespace = {"__name__": "__main__"}
    for kind, line, text in snippets(page):
        if kind == "python":
            exec(compile("\n" * (line - 1) + text, page, "exec"), namespace)
        elif kind == "yaml":
            Path(text.split()[1].rstrip(":,")).write_text(text, encoding="utf-8")
        else:
            run_command(text)


if __name__ == "__main__":
    run_page(sys.argv[1])
