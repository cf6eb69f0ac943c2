"""The append-only file of Monte Carlo counts.

Its columns are `version,point,symbols,errors,seed,crc32`. A row is the running total of a point,
and the largest counts. `point` is a SHA-256 of the optics, the table, the seed and the sampler's
version, so counts of different things never merge. For a count of codewords it covers the code rate
too, and `symbols` holds the codewords. `crc32` is of the row's text before its last comma. A last
row that was cut short is dropped, and its symbols are drawn again.
"""

import hashlib
import json
import re
import zlib
from pathlib import Path

from ppmrx.config import Config
from ppmrx.errors import InputError
from ppmrx.policies.receiver import Receiver
from ppmrx.sim.sampling import SAMPLER_VERSION, ErrorCount
from ppmrx.support.files import check_writable, explained
from ppmrx.support.table_layout import THOUSANDS
from ppmrx.support.tables import TableReader, open_table

FORMAT_VERSION = 1

_COLUMNS = ("version", "point", "symbols", "errors", "seed", "crc32")
_HEADER = ",".join(_COLUMNS).encode() + b"\n"
_ROW = re.compile(r"(1,([0-9a-f]{64}),(\d{1,18}),(\d{1,18}),\d{1,20}),(\d{1,10})", re.ASCII)


def optics_digest(config: Config) -> bytes:
    """Return a hash of the optics. Defaults are left out, so that a new key changes no hash."""
    optics = config.model_dump(mode="json", exclude_defaults=True)
    return hashlib.sha256(json.dumps(optics, sort_keys=True).encode()).digest()


def point_key(policy: Receiver, seed: int, code: str = "") -> str:
    """Return a hash of all that counts depend on: optics, table, seed, sampler and any code."""
    table = policy.table
    digest = hashlib.sha256(
        f"{code}{SAMPLER_VERSION} {seed} ".encode() + optics_digest(policy.config)
    )
    for array in (table.settings, table.node_setting, table.next_node, table.take):
        digest.update(array.tobytes())
    return digest.hexdigest()


class CountsFile:
    """The running tally of each point. The caller sees to it that there is one writer."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._tallies: dict[str, ErrorCount] = {}
        self._reached_by: dict[ErrorCount, set[str]] = {}
        check_writable(path)
        with explained(path, "open"), path.open("a+b") as file:
            file.seek(0)
            if _HEADER.startswith(start := file.read(len(_HEADER))):
                file.write(_HEADER[len(start) :])
                file.flush()
            with open_table(path, _COLUMNS) as table:
                whole_bytes = self._read(table)
            if whole_bytes is not None:
                file.truncate(whole_bytes)
            elif not table.line_ended:
                file.write(table.encoded())
        self._encoded = table.encoded

    def tally(self, key: str) -> ErrorCount:
        """Return what has been counted for a point."""
        return self._tallies.get(key, ErrorCount())

    def continued(self, tally: ErrorCount) -> ErrorCount:
        """Return the latest count of the stored point that once had this one, if any had."""
        keys = self._reached_by.get(tally, set())
        if len(keys) > 1:
            return tally  # It cannot be told which of them went on.
        return max(map(self.tally, keys), default=ErrorCount())

    def append(self, key: str, seed: int, tally: ErrorCount) -> None:
        """Store a point's new running tally."""
        fields = (FORMAT_VERSION, key, tally.symbols, tally.errors, seed)
        checksum = zlib.crc32(",".join(map(str, fields)).encode())
        try:
            with self._path.open("ab") as file:
                file.write(self._encoded(dict(zip(_COLUMNS, (*fields, checksum), strict=True))))
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot append to it: {error.strerror}; the counts so far are kept"
            ) from error
        self._tallies[key] = tally

    def _read(self, table: TableReader) -> int | None:
        """Take in the rows. If the last was cut off, return the bytes before it."""
        whole_bytes = table.offset
        for cells in table.rows(_COLUMNS, optional=_COLUMNS[1:], growing=True):
            if re.fullmatch(r"[0-9]{1,9}", cells[0]) and int(cells[0]) > FORMAT_VERSION:
                raise table.error(f"format version {cells[0]} needs a newer ppmrx")
            for name, cell in zip(_COLUMNS, cells, strict=True):
                if THOUSANDS.fullmatch(cell):
                    raise table.error(f"{name} must have no thousands separator, got {cell!r}")
            row = _ROW.fullmatch(",".join(cells))
            if not row or zlib.crc32(row[1].encode()) != int(row[5]) or int(row[4]) > int(row[3]):
                if not table.terminated:
                    return whole_bytes
                raise table.error("the row is damaged; delete it, and the rest is still used")
            key, tally = row[2], ErrorCount(int(row[3]), int(row[4]))
            self._tallies[key] = max(self.tally(key), tally)
            self._reached_by.setdefault(tally, set()).add(key)
            whole_bytes = table.offset
        return whole_bytes if table.cut_short else None
