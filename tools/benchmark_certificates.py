"""Twenty certificates from one campaign, by the command line: signed, and unsigned.

With a checkout of another release as its argument, that release's unsigned ones are timed too, and are the goal.
"""

import datetime as dt
import os
import subprocess
import sys
import tempfile
import time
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


def write_log(path: Path) -> None:
    seconds = dt.datetime(2026, 6, 10, 7, tzinfo=dt.UTC).timestamp() + np.arange(0.0, DAYS * 86400, INTERVAL_S)
    up, random = sun_at(seconds, SITE).up, np.random.default_rng(0)
    gains = {"REF": 10.0} | {serial: 8 + index / 4 for index, serial in enumerate(SERIALS)}
    columns = {name: gain * clear_sky(up, up) - 15 + random.normal(0, 2, len(up)) for name, gain in gains.items()}
    pd.DataFrame({"time": pd.to_datetime(seconds, unit="s")} | columns).to_csv(path, index=False, float_format="%.1f")


def write_key(path: Path) -> None:
    key, now = rsa.generate_private_key(65537, 3072), dt.datetime.now(dt.UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Benchmark laboratory")])
    public = x509.CertificateBuilder(name, name, key.public_key(), 1, now, now + dt.timedelta(1))
    locked = serialization.BestAvailableEncryption(PASSPHRASE.encode())
    path.write_bytes(pkcs12.serialize_key_and_certificates(None, key, public.sign(key, hashes.SHA256()), None, locked))


def campaign(signed: bool) -> str:
    party = {"name": "Benchmark", "address": "Nowhere"}
    reference = {"serial": "REF", "role": "reference", "sensitivity": 10, "uncertainty": 1.2, "traceability": "WRR"}
    instruments: list[dict[str, Any]] = [reference, *({"serial": serial, "role": "test"} for serial in SERIALS)]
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
    environment = os.environ | {"PYTHONPATH": str(checkout / "host"), "PYRACAL_PASSPHRASE": PASSPHRASE}
    command = [sys.executable, "-m", "pyracal", "calibrate", "campaign.toml"]
    began, spent = time.perf_counter(), sum(os.times()[2:4])
    done = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    seconds = time.perf_counter() - began, sum(os.times()[2:4]) - spent
    assert done.stdout.count(b": issued: ") == len(SERIALS)
    assert all((b"/ByteRange" in (folder / f"out/{serial}.pdf").read_bytes()) == signed for serial in SERIALS)
    return seconds


def main() -> int:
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
