"""Which inputs of Debian's PW examples are accepted, and why the others are refused."""

import gzip
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from peers.process import PROGRAM

EXAMPLES = Path("/usr/share/doc/quantum-espresso/examples/PW")
PSEUDO = "/usr/share/espresso/pseudo"


def inputs_of(script: Path) -> Iterator[tuple[str, str]]:
    """The script's here-documents for pw.x. A shell variable gets its first value."""
    data = script.read_bytes()
    text = (gzip.decompress(data) if script.suffix == ".gz" else data).decode()
    settings = re.findall(r"^\s*(?:for )?(\w+)(?:=| in )[\"']? *([-$\w.]+)", text, re.M)
    values = dict(reversed(settings)) | {"PSEUDO_DIR": PSEUDO}
    for _ in range(2):  # a loop's variable takes its value from another
        text = re.sub(r"\$\{?(\w+)\}?", lambda name: values.get(name[1], "1"), text)
    for name, body in re.findall(r"cat *> *(\S+) *<< *EOF\n(.*?)\nEOF", text, re.S):
        if "&system" in body.lower():
            yield f"{script.parent.name}-{Path(name).stem}.in", body + "\n"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for script in sorted(EXAMPLES.glob("*/run_example*")):
            for name, text in inputs_of(script):
                Path(folder, name).write_text(text)
                command = [PROGRAM, "run", name, "--dry-run"]
                done = subprocess.run(
                    command, cwd=folder, capture_output=True, text=True, check=False
                )
                print(done.stderr.strip() if done.returncode else f"{name}: accepted")
