"""JSON records as the project file and the journal hold them. The readers raise `ValueError` with a cause."""

import json
from collections.abc import Callable, Collection, Mapping
from typing import Any, TypeAlias

from ..fieldbook import limits
from ..model.rules import LARGEST

Reader: TypeAlias = Callable[[Any], Any]
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)
_LARGEST_WHOLE = 1000 * limits.OBSERVATIONS
"""Above any line, row or process number, and far inside 64 bits."""
QUOTED = 40
"""So many characters of an unknown word are enough to find it, and keep the message to one line."""


def dump(record: object) -> str:
    """One line of JSON."""
    return _ENCODER.encode(record)


def to_bytes(text: str) -> bytes:
    """UTF-8. A file name that is not valid Unicode becomes a JSON escape, which reads back as it was."""
    return text.encode("utf-8", "backslashreplace")


def parse(line: str | bytes) -> Any:
    try:
        return json.loads(line)
    except json.JSONDecodeError as error:
        raise ValueError(f"the record is broken ({error.msg.lower().removesuffix(' at')})") from None
    except (RecursionError, ValueError):
        raise ValueError("the record is broken") from None


def fields_of(record: Any, readers: Mapping[str, Reader], required: Collection[str] = ()) -> dict[str, Any]:
    """Each field through its reader. An unknown field is refused, since ignoring it could change a result."""
    if type(record) is not dict:
        raise ValueError("a record in braces belongs here")
    read = {}
    for name, value in record.items():
        if name not in readers:
            raise ValueError(f"'{name[:QUOTED]}' is no field of this record")
        try:
            read[name] = readers[name](value)
        except ValueError as error:
            raise ValueError(f"'{name}': {error}") from None
    for name in required:
        if name not in read:
            raise ValueError(f"'{name}' is missing")
    return read


def text(value: Any) -> str:
    if type(value) is not str:
        raise ValueError("text in quotes belongs here")
    return value


def flag(value: Any) -> bool:
    if type(value) is not bool:
        raise ValueError("true or false belongs here")
    return value


def number(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) <= LARGEST:
        raise ValueError("a number of ordinary size belongs here")
    return float(value)


def whole(value: Any) -> int:
    if type(value) is not int or not 0 <= value <= _LARGEST_WHOLE:
        raise ValueError("a whole number from 0 belongs here")
    return value


def one_of(*choices: str) -> Reader:
    def read(value: Any) -> str:
        if text(value) not in choices:
            raise ValueError(f"one of {', '.join(choices)} belongs here")
        return str(value)

    return read


def number_or_text(value: Any) -> float | str:
    return text(value) if type(value) is str else number(value)


def optional(reader: Reader) -> Reader:
    return lambda value: None if value is None else reader(value)


def many(reader: Reader) -> Reader:
    """A list of any length, as a tuple."""

    def read(value: Any) -> tuple[Any, ...]:
        if type(value) is not list:
            raise ValueError("a list belongs here")
        return tuple(map(reader, value))

    return read


def each(*readers: Reader) -> Reader:
    """A list with one item for each reader, as a tuple."""

    def read(value: Any) -> tuple[Any, ...]:
        if type(value) is not list or len(value) != len(readers):
            raise ValueError(f"a list of {len(readers)} belongs here")
        return tuple(reader(item) for reader, item in zip(readers, value, strict=True))

    return read
