"""`musim run`, killed (or paused until a file appears) just after the function named in argv[1] has returned."""

import os
import signal
import sys
import time
from importlib import import_module
from pathlib import Path

from flows.runtime.session import set_command_line_defaults
from musim_cli.main import main

set_command_line_defaults()
target, how, *arguments = sys.argv[1:]
module_name, _, name = target.rpartition(".")
module = import_module(module_name)
original = getattr(module, name)


def stopping(*args, **kwargs):
    result = original(*args, **kwargs)
    if how == "kill":
        os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    Path("paused").touch()
    while not Path("go").exists():
        time.sleep(0.1)
    return result


setattr(module, name, stopping)
sys.argv = ["musim", *arguments]
main()
