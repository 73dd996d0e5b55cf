"""Checks the examples against SIPp, libss7 and tshark, on Linux and over loopback only.

Needs Debian's sip-tester, libss7-dev, tshark and gcc. Logs, traces and captures stay in
target/interop/CHECK.
"""

import argparse
import shutil
import subprocess
import sys
import time

import check_ansi
import check_calls
import check_gateway
import check_libss7
from support import HERE, TARGET, CheckError

CHECKS = {
    check.__name__: check
    for check in (
        check_libss7.libss7,
        check_ansi.ansi_libss7,
        check_ansi.ansi_tshark,
        check_gateway.built_in_exchange,
        check_gateway.reconnection,
        check_calls.preconditions,
        check_calls.udp,
        check_calls.tcp,
        check_calls.loss,
    )
}


def passes(name: str) -> bool:
    """Run one check in an empty folder."""
    folder = TARGET / "interop" / name
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    print(f"{name}: {CHECKS[name].__doc__}", flush=True)
    started = time.monotonic()
    try:
        CHECKS[name](folder)
    except (CheckError, OSError, subprocess.TimeoutExpired) as error:
        print(f"  FAILED: {error}\n  see {folder}")
        return False
    print(f"  passed in {time.monotonic() - started:.0f} s")
    return True


def main() -> int:
    """Build the examples, and run the checks that are named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checks", nargs="*", metavar="CHECK", help=", ".join(CHECKS))
    names = parser.parse_args().checks or list(CHECKS)
    if unknown := [name for name in names if name not in CHECKS]:
        parser.error(f"no such check: {', '.join(unknown)}")
    build = ["cargo", "build", "--quiet", "--example", "gateway", "--example", "replay"]
    subprocess.run(build, cwd=HERE.parent, check=True)
    failed = [name for name in names if not passes(name)]
    print(f"{len(names) - len(failed)} of {len(names)} checks passed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
