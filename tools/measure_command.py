"""Runs one pyracal command, and prints its seconds and its peak memory in MB.

It is a small process of its own, because a child's peak counts the memory of the process that started it.
`serve` is timed until it has sent the campaign's results.
"""

import os
import subprocess
import sys
import time
import urllib.request


def main(arguments: list[str]) -> int:
    start, serving = time.perf_counter(), arguments[0] == "serve"
    output = subprocess.PIPE if serving else subprocess.DEVNULL
    process = subprocess.Popen([sys.executable, "-m", "pyracal", *arguments], stdout=output, text=True)
    if process.stdout:
        try:
            address = process.stdout.readline().split()[-1]
            urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"{address}api/campaign").read()
            seconds = time.perf_counter() - start
        finally:
            process.terminate()
    _, process.returncode, usage = os.wait4(process.pid, 0)
    megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(seconds if serving else time.perf_counter() - start, megabytes)
    return bool(process.returncode) and not serving


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
