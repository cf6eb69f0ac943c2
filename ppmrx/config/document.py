"""YAML text to plain data, with the line of every key.

Scalars stay text. YAML 1.1 would read `1e-3` as a string, `016` as 14, `1:30` as 90 and `no`
as false; here the schema, which knows what each key means, does the reading.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

from ppmrx.config.values import plain_name
from ppmrx.errors import InputError
from ppmrx.support.text import LEGACY_ENCODING, decode, quoted

MAX_VALUES = 20_000
_MAX_DEPTH = 8
_STANDARD_TAG = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|timestamp|value)")
_SURE_IN_ANY_CODE_PAGE = re.compile(r"[\x00-\x7fµ°]*")


@dataclass
class Document:
    """Parsed YAML.

    Attributes:
        data: Nested dicts and lists of text or None.
        lines: Line number, from 1, of each dotted key.
    """

    data: Any = None
    lines: dict[str, int] = field(default_factory=dict)


def parse_file(content: bytes, source: str) -> Document:
    """Parse a YAML file's bytes, in whichever encoding it was saved."""
    text, encoding = decode(content, source)
    if not text.strip():
        raise InputError(f"{source}: the file is empty; `ppmrx init` writes a starter config")
    return _Parser(source, guessed_encoding=encoding == LEGACY_ENCODING).parse(text)


def parse_value(text: str, source: str) -> Any:
    """Parse the value of a `--set` by the rules of a file."""
    return _Parser(source, guessed_encoding=False).parse(text).data if text.strip() else ""


class _Parser:
    def __init__(self, source: str, *, guessed_encoding: bool) -> None:
        self._source = source
        self._guessed_encoding = guessed_encoding
        self._lines: dict[str, int] = {}
        self._values = 0

    def parse(self, text: str) -> Document:
        text = self._without_tabs(re.sub("[\u00a0\u2009\u202f]", " ", text))
        try:
            root = yaml.compose(text, Loader=yaml.SafeLoader)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark
            problem = ", ".join(filter(None, [error.context, error.problem]))
            raise self._error(mark.line if mark else 0, f"not valid YAML: {problem}") from None
        except yaml.reader.ReaderError as error:
            line = text.count("\n", 0, error.position)
            raise self._error(line, f"control character {quoted(text[error.position])}") from None
        except (RecursionError, ValueError, OverflowError):
            raise self._error(0, "not valid YAML: nested too deeply, or a bad escape") from None
        return Document(None if root is None else self._convert(root, ()), self._lines)

    def _error(self, line_from_zero: int, problem: str) -> InputError:
        return InputError(f"{self._source}, line {line_from_zero + 1}: {problem}")

    def _without_tabs(self, text: str) -> str:
        indents = {
            index: match[1]
            for index, line in enumerate(text.split("\n"))
            if (match := re.match(r"([ \t]+)[^#\s]", line))
        }
        tabbed = [index for index, indent in indents.items() if "\t" in indent]
        # A tab has no agreed width, so beside spaces the nesting would be a guess.
        if tabbed and any(" " in indent for indent in indents.values()):
            raise self._error(tabbed[0], "indented with a tab, but other lines with spaces")
        return text.replace("\t", "  ")

    def _convert(self, node: yaml.Node, path: tuple[str, ...]) -> Any:
        line = node.start_mark.line
        self._values += 1
        if self._values > MAX_VALUES or len(path) > _MAX_DEPTH:
            raise self._error(
                line,
                f"more than {MAX_VALUES:,} values or {_MAX_DEPTH} levels, with aliases expanded",
            )
        if not _STANDARD_TAG.fullmatch(node.tag):
            raise self._error(line, f"the YAML tag {quoted(node.tag)} is not supported")
        if isinstance(node, yaml.MappingNode):
            return self._convert_mapping(node, path)
        if isinstance(node, yaml.SequenceNode):
            return [self._convert(item, (*path, str(i))) for i, item in enumerate(node.value)]
        if self._guessed_encoding and not _SURE_IN_ANY_CODE_PAGE.fullmatch(node.value):
            raise self._error(line, f"{quoted(node.value)} is in an unknown code page; use UTF-8")
        # Only a spelled-out null is one: a blank after a key is more likely a forgotten value.
        return None if node.tag.endswith(":null") and node.value else node.value

    def _convert_mapping(self, node: yaml.MappingNode, path: tuple[str, ...]) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        for key_node, value_node in node.value:
            line = key_node.start_mark.line
            if not isinstance(key_node, yaml.ScalarNode):
                raise self._error(line, "a key must be a plain name")
            key = plain_name(key_node.value)
            dotted = ".".join((*path, key))
            if key in mapping:
                first = self._lines[dotted]
                raise self._error(line, f"{dotted} is given twice, first on line {first}")
            self._lines[dotted] = line + 1
            mapping[key] = self._convert(value_node, (*path, key))
        return mapping
