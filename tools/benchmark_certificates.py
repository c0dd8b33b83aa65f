"""Twenty certificates from one campaign, by the command line: signed, and unsigned.

With a checkout of another release as its argument, that release's unsigned ones are timed too, and are the goal.
With --crowded, it issues 199 certificates instead, while a second issuer and `pyracal certificates` use the archive.
"""

import datetime as dt
import json
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12

from pyracal.campaign.model import Site
from pyracal.campaign.write import to_toml
from pyracal.solar import clear_sky, sun_at

ROOT = Path(__file__).resolve().parent.parent
SITE = Site(latitude=39.742, longitude=-105.18, altitude=1829)
SERIALS = [f"T{number}" for number in range(1, 21)]
DAYS, INTERVAL_S, REPEATS = 3, 30, 5
PASSPHRASE = "for this benchmark"


def write_log(path: Path, serials: list[str] = SERIALS) -> None:
    seconds = dt.datetime(2026, 6, 10, 7, tzinfo=dt.UTC).timestamp() + np.arange(0.0, DAYS * 86400, INTERVAL_S)
    up, random = sun_at(seconds, SITE).up, np.random.default_rng(0)
    gains = {"REF": 10.0} | {serial: 8 + index % 20 / 4 for index, serial in enumerate(serials)}
    columns = {name: gain * clear_sky(up, up) - 15 + random.normal(0, 2, len(up)) for name, gain in gains.items()}
    pd.DataFrame({"time": pd.to_datetime(seconds, unit="s")} | columns).to_csv(path, index=False, float_format="%.1f")


def write_key(path: Path) -> None:
    key, now = rsa.generate_private_key(65537, 3072), dt.datetime.now(dt.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Benchmark laboratory")])
    public = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + dt.timedelta(1))
    locked = serialization.BestAvailableEncryption(PASSPHRASE.encode())
    path.write_bytes(pkcs12.serialize_key_and_certificates(None, key, public.sign(key, hashes.SHA256()), None, locked))


def campaign(signed: bool, serials: list[str] = SERIALS) -> str:
    party = {"name": "Benchmark", "address": "Nowhere"}
    reference = {"serial": "REF", "role": "reference", "sensitivity": 10, "uncertainty": 1.2, "traceability": "WRR"}
    instruments: list[dict[str, Any]] = [reference, *({"serial": serial, "role": "test"} for serial in serials)]
    return to_toml(
        {
            "method": "iso9847-Ia",
            "site": SITE.model_dump(),
            "data": [{"files": ["log.csv"], "timezone": "UTC"}],
            "instrument": [each | {"column": each["serial"], "unit": "uV"} for each in instruments],
            "laboratory": party | {"signatory": "nobody", "signing_key": "key.p12" if signed else None},
            "customer": party,
        }
    )


def timed(folder: Path, checkout: Path, signed: bool) -> tuple[float, float]:
    """Seconds on the wall and of CPU, from an empty register."""
    (folder / "campaign.toml").write_text(campaign(signed), "utf-8")
    (folder / "pyracal.sqlite").unlink(missing_ok=True)
    shutil.rmtree(folder / "out", ignore_errors=True)
    environment = os.environ | {"PYTHONPATH": str(checkout / "host"), "PYRACAL_PASSPHRASE": PASSPHRASE}
    command = [sys.executable, "-m", "pyracal", "calibrate", "campaign.toml"]
    began, spent = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    seconds = time.perf_counter() - began, sum(os.times()[2:4]) - spent
    assert done.stdout.count(b": issued: ") == len(SERIALS)
    assert all((b"/ByteRange" in (folder / f"out/{serial}.pdf").read_bytes()) == signed for serial in SERIALS)
    return seconds


def crowded(folder: Path) -> int:
    """Return 1 unless every command succeeds, and the counts have no gap."""
    many, few = [f"T{number}" for number in range(1, 200)], [f"S{number}" for number in range(1, 11)]
    write_log(folder / "log.csv", many + few)
    write_key(folder / "key.p12")
    environment = os.environ | {"PYTHONPATH": str(ROOT / "host"), "PYRACAL_PASSPHRASE": PASSPHRASE}

    def start(*arguments: str) -> "subprocess.Popen[bytes]":
        with (folder / f"{arguments[0]}.txt").open("wb") as printed:
            return subprocess.Popen(
                [sys.executable, "-m", "pyracal", *arguments], cwd=folder, env=environment, stdout=printed
            )

    for name, serials in (("many", many), ("few", few)):
        (folder / f"{name}.toml").write_text(campaign(True, serials), "utf-8")
    commands, waits = [start("calibrate", "many.toml", "--out", "many")], [0.0]
    while commands[0].poll() is None:
        time.sleep(0.02)
        if (archive := folder / "pyracal.sqlite").is_file() and archive.stat().st_size:
            if len(commands) == 1:
                commands += [start("calibrate", "few.toml", "--out", "few"), start("certificates")]
            with closing(sqlite3.connect(archive, timeout=3600)) as database:
                began = time.perf_counter()
                database.execute("BEGIN IMMEDIATE")
                waits.append(time.perf_counter() - began)
    statuses = [command.wait() for command in commands] + [start("certificates", "--json").wait()]
    rows = sorted(json.loads((folder / "certificates.txt").read_text("utf-8")), key=lambda row: row["number"])
    counts = [int(row["number"].split("-")[1]) for row in rows]
    seconds = [count for count, row in zip(counts, rows, strict=True) if row["serial"] in few]
    print(f"Exit statuses {statuses}; {len(counts)} certificates; the second issuer got the counts {seconds}")
    print(f"The longest of {len(waits)} waits for the write lock: {max(waits):.2f} s")
    return any(statuses) or counts != list(range(1, len(many + few) + 1))


def main() -> int:
    if sys.argv[1:] == ["--crowded"]:
        with tempfile.TemporaryDirectory() as name:
            return crowded(Path(name))
    kinds = {"signed": (ROOT, True), "unsigned": (ROOT, False)}
    kinds |= {f"unsigned, by {path}": (Path(path).resolve(), False) for path in sys.argv[1:2]}
    with tempfile.TemporaryDirectory() as name:
        write_log(Path(name) / "log.csv")
        write_key(Path(name) / "key.p12")
        rounds = [[timed(Path(name), *kind) for kind in kinds.values()] for _ in range(REPEATS)]
    least = [[min(each) for each in zip(*runs, strict=True)] for runs in zip(*rounds, strict=True)]
    for label, (wall, cpu) in zip(kinds, least, strict=True):
        print(f"{len(SERIALS)} {label}: {wall:.1f} s, and {cpu:.1f} s of CPU (the least of {REPEATS} runs)")
    return len(least) > 2 and least[0][0] > least[2][0]


if __name__ == "__main__":
    sys.exit(main())
