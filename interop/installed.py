"""Checks that a gateway which `cargo install` has built answers a call from SIPp."""

import argparse
import tempfile
from pathlib import Path

import sipp
from gateway import Gateway
from support import expect, spawn


def main() -> None:
    """Fail unless the call completes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path)
    program = parser.parse_args().program.resolve()
    with tempfile.TemporaryDirectory() as name:
        gateway = Gateway(Path(name), "installed")
        command = [program, "--config", gateway.config]
        with gateway.log.open("w") as log, spawn(command, gateway.folder, log):
            gateway.wait_for_log("^SIP on")
            with sipp.caller(gateway, "caller", 1) as caller:
                expect("calls", caller.result(), sipp.Result(completed=1, failed=0))
    print(f"the installed {program.name} answered a call")


if __name__ == "__main__":
    main()
