"""A Prefect server on loopback that belongs to this process, and ends when it does, however that is."""

import gc
import os
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from musim.errors import MusimError
from musim.translations.text import Text
from tasks.context.child_process import python_module, take_stdin

HOST = "127.0.0.1"
STOP_SECONDS = 15
# A temporary server records flow runs, task runs, logs and artifacts. The rest would cost CPU that the refit needs,
# and the event persister is also what ends short runs with "Error flushing events".
TEMPORARY = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_SERVICES_EVENT_PERSISTER_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": "false",
    "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
}
WITH_UI = {"PREFECT_UI_API_URL": "/api"}


class OwnServer:
    """A Prefect server in a child process. A temporary one only records runs; a full one also schedules them."""

    def __init__(self, log: Path, port: int = 0, *, temporary: bool = True) -> None:
        self._log, self._port = log, _free_port(port)
        self.url = f"http://{HOST}:{self._port}"
        log.parent.mkdir(parents=True, exist_ok=True)
        command = python_module("flows.runtime.server", str(self._port), "temporary" if temporary else "full")
        # Its own process group, so that Ctrl+C lets the flow say goodbye before the server goes.
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=output,
                stderr=output,
                env=os.environ | {"PREFECT_API_URL": f"{self.url}/api"} | (TEMPORARY if temporary else WITH_UI),
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def wait_until_ready(self) -> None:
        """Wait for the port, which opens only once the database is built and the services have started."""
        deadline = time.monotonic() + float(os.environ["PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS"])
        while self.alive and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex((HOST, self._port)) == 0:
                    return
            time.sleep(0.1)
        raise self.fault(Text("running.server_did_not_start"))

    def fault(self, cause: str) -> MusimError:
        """A fault of the server, placed at its log."""
        return MusimError(str(self._log), cause, Text("running.read_server_log"))

    def stop(self) -> None:
        cast(IO[bytes], self._process.stdin).close()
        try:
            self._process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()


@contextmanager
def own_server(log: Path, port: int = 0, *, temporary: bool = True) -> Iterator[OwnServer]:
    """Start a server, and stop it when the block ends."""
    server = OwnServer(log, port, temporary=temporary)
    try:
        yield server
    finally:
        server.stop()


def _free_port(port: int) -> int:
    with socket.socket() as probe:
        if os.name == "posix":  # Or a restart would have to wait for the last one's connections to expire.
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((HOST, port))
        except OSError as error:
            raise MusimError.of(f"{HOST}:{port}", "running.port_in_use") from error
        return int(probe.getsockname()[1])


def _serve(port: int, temporary: bool) -> None:
    parent = take_stdin()
    gc.disable()  # Loading makes a million objects and next to no garbage.
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=temporary, final=True)
    gc.freeze()
    gc.enable()
    server = uvicorn.Server(uvicorn.Config(app, HOST, port, log_level="warning", timeout_graceful_shutdown=3))

    def stop_with_parent() -> None:
        parent.read(1)  # Returns when standard input closes, which it does however the parent ends.
        server.should_exit = True
        time.sleep(STOP_SECONDS)
        os._exit(1)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run()
    os._exit(0)  # Everything is flushed, and taking the interpreter down would cost every run two more seconds.


if __name__ == "__main__":
    _serve(int(sys.argv[1]), sys.argv[2] == "temporary")
