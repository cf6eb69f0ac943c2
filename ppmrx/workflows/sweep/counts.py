"""The append-only file of Monte Carlo counts. docs/formats.md gives the layout."""

import hashlib
import json
import re
import zlib
from pathlib import Path

from ppmrx.errors import InputError
from ppmrx.policies.policy import Policy
from ppmrx.sim.sampling import SAMPLER_VERSION, Tally
from ppmrx.support.files import explained

FORMAT_VERSION = 1

_HEADER = b"version,point,symbols,errors,seed,crc32\n"
_ROW = re.compile(rb"(1,([0-9a-f]{64}),(\d{1,18}),(\d{1,18}),\d{1,20}),(\d{1,10})\r?\n")
_LONGEST_ROW = 200


def optics_digest(policy: Policy) -> bytes:
    """Return a hash of the optics. Defaults are left out, so that a new key changes no hash."""
    optics = policy.config.model_dump(mode="json", exclude_defaults=True)
    return hashlib.sha256(json.dumps(optics, sort_keys=True).encode()).digest()


def point_key(policy: Policy, seed: int) -> str:
    """Return a hash of all that a point's counts depend on: optics, table, seed and sampler."""
    table = policy.table
    digest = hashlib.sha256(f"{SAMPLER_VERSION} {seed} ".encode() + optics_digest(policy))
    for array in (table.settings, table.node_setting, table.next_node, table.take):
        digest.update(array.tobytes())
    return digest.hexdigest()


class CountsFile:
    """The running tally of each point. The caller sees to it that there is one writer."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tallies: dict[str, Tally] = {}
        with explained(path, "open"), path.open("a+b") as file:
            file.seek(0)
            whole_bytes = 0
            for number, line in enumerate(iter(lambda: file.readline(_LONGEST_ROW), b""), 1):
                # A last row without its newline was cut off; its chunk is drawn again.
                if line.endswith(b"\n") or len(line) == _LONGEST_ROW:
                    self._read(number, line)
                    whole_bytes += len(line)
                elif number == 1 and not _HEADER.startswith(line):
                    self._read(number, line)
            file.truncate(whole_bytes)
            if whole_bytes == 0:
                file.write(_HEADER)

    def tally(self, key: str) -> Tally:
        """Return what has been counted for a point."""
        return self._tallies.get(key, Tally())

    def append(self, key: str, seed: int, tally: Tally) -> None:
        """Store a point's new running tally."""
        fields = f"{FORMAT_VERSION},{key},{tally.symbols},{tally.errors},{seed}".encode()
        try:
            with self._path.open("ab") as file:
                file.write(b"%b,%d\n" % (fields, zlib.crc32(fields)))
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot append to it: {error.strerror}; the counts so far are kept"
            ) from error
        self._tallies[key] = tally

    def _read(self, number: int, line: bytes) -> None:
        where = f"{self._path}, line {number}"
        if number == 1:
            if line.rstrip() != _HEADER.rstrip():
                raise InputError(f"{where}: not a counts file of this version of ppmrx")
            return
        if (version := re.match(rb"(\d+),", line)) and int(version[1]) > FORMAT_VERSION:
            raise InputError(f"{where}: format version {int(version[1])} needs a newer ppmrx")
        row = _ROW.fullmatch(line)
        if row is None or zlib.crc32(row[1]) != int(row[5]) or int(row[4]) > int(row[3]):
            raise InputError(f"{where}: the row is damaged; delete it, and the rest is still used")
        key = row[2].decode()
        self._tallies[key] = max(self.tally(key), Tally(int(row[3]), int(row[4])))
