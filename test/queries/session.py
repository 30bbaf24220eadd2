"""A connection to the server through psql, so that the tests need no driver."""

import json
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass
from typing import Any

PSQL = ["psql", "-XAtq", "-v", "VERBOSITY=verbose", "-P", "null=NULL"]
END = "-- end of answer --"


@dataclass(frozen=True)
class Outcome:
    rows: list[str]
    # The first error, beginning with its SQLSTATE.
    error: str | None
    warnings: list[str]
    plans: list[dict[str, Any]]
    # The connection was lost, and the session is closed.
    crashed: bool


class Session:
    """Sending and receiving are separate, so that two sessions can work at once."""

    def __init__(self, setup: list[str]) -> None:
        self.messages = tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace")
        self.psql = subprocess.Popen(
            PSQL, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self.messages, encoding="utf-8", errors="replace"
        )
        self.rows(*setup)

    def send(self, statements: list[str]) -> None:
        assert self.psql.stdin
        try:
            self.psql.stdin.write("".join(f"{statement};\n" for statement in statements) + f"\\echo '{END}'\n")
            self.psql.stdin.flush()
        except BrokenPipeError:
            pass  # receive() reports it.

    def receive(self) -> Outcome:
        assert self.psql.stdout
        rows = []
        while (line := self.psql.stdout.readline()) not in ("", END + "\n"):
            rows.append(line[:-1])
        self.messages.seek(0)
        messages = self.messages.read()
        self.messages.seek(0)
        self.messages.truncate()
        error = re.search(r"\b(?:ERROR|FATAL|PANIC):  (.*)", messages)
        return Outcome(
            rows=rows,
            error=error[1] if error else None,
            warnings=re.findall(r"\bWARNING:  (.*)", messages),
            plans=[json.loads(plan)["Plan"] for plan in re.findall(r" plan:\n(\{\n.*?\n\})\n", messages, re.DOTALL)],
            crashed=line == "",
        )

    def run(self, statements: list[str]) -> Outcome:
        self.send(statements)
        return self.receive()

    def rows(self, *statements: str) -> list[str]:
        """Runs statements that must succeed."""
        outcome = self.run(list(statements))
        if outcome.error or outcome.crashed:
            raise RuntimeError(f"{outcome.error or 'no connection'}, in: {'; '.join(statements)}")
        return outcome.rows

    def close(self) -> None:
        self.psql.terminate()
        self.psql.communicate()
        self.messages.close()


def wait_for_server() -> None:
    """Returns once the server has recovered from a crash."""
    for _ in range(240):
        time.sleep(0.5)
        if subprocess.run(["pg_isready", "--quiet"], check=False).returncode == 0:
            return
    raise RuntimeError("the server did not come back")
