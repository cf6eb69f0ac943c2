"""Refusing a name whose ending promises another format than the one that would be written."""

from collections.abc import Sequence
from pathlib import Path

from ppmrx.errors import InputError
from ppmrx.support.typedefs import StrPath

# Any other ending promises nothing, so that names such as `policy.bin` and `n1.5` stay free.
_FORMATS = {
    "pictures": "png pdf svg svgz eps ps jpg jpeg gif tif tiff bmp webp emf",
    "documents": "html htm md tex txt rtf doc docx odt ppt pptx ipynb",
    "tables": "csv tsv xls xlsx ods parquet",
    "data": "json yaml yml toml xml npy npz mat h5 hdf5 pkl pickle ptu ppmrx",
    "archives": "zip gz tar tgz bz2 xz 7z",
    "code": "py v sv vhd vhdl mem bit",
}
_KNOWN = frozenset(f".{name}" for names in _FORMATS.values() for name in names.split())


def check_suffix(path: StrPath, what: str, suited: Sequence[str], *, needed: bool = False) -> None:
    """Refuse the ending of another format; if one of `suited` is `needed`, any other ending."""
    suffix = Path(path).suffix.lower()
    if suffix in suited or not (needed or suffix in _KNOWN):
        return
    if needed:
        *others, last = (each[1:] for each in suited)
        raise InputError(f"{path}: {what} must be {', '.join(others)} or {last}")
    raise InputError(f"{path}: {what} cannot be written as {suffix}; end its name in {suited[0]}")


def check_folder_name(folder: Path) -> None:
    """Refuse to make a folder with the name of a file, such as `-o result.csv` would."""
    for each in (folder, *folder.parents):
        if each.suffix.lower() in _KNOWN and not each.exists():
            raise InputError(
                f"{each} would be a folder, and not a {each.suffix} file; leave that ending out"
            )
