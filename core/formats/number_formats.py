"""A spreadsheet's number as text, where its number format tells more than its value."""

import re
from functools import lru_cache

_SPLIT = re.compile(
    r"[#0]+(?P<mark>[°º -]) ?(?P<packed>\.)?[#0]0(?:['′’ -] ?(?P<seconds>[#0]0))?(?:\.[#0]+)?['′’\"″”]*"
)
"""Such as 0°00'00.0": the digits of one number, shown as degrees, minutes and seconds."""
_WITH_UNIT = re.compile(r"[#0]+(?:\.[#0]+)? ?(°|º|gon|grad)")
_ZEROS = re.compile(r"(0+)(?:\.(0+))?")


def shown(value: float, pattern: str) -> str:
    """All its digits. A format that only adds zeros is kept, as 001 and 1.10 may be ids."""
    digits = str(value) if isinstance(value, int) else f"{value:.15g}"
    if pattern == "General":
        return digits
    if zeros := _ZEROS.fullmatch(pattern):
        text = f"{value:0{len(pattern)}.{len(zeros[2] or '')}f}"
        return text if float(text) == value and (len(zeros[1]) > 1 or not float(value).is_integer()) else digits
    if unit := _WITH_UNIT.fullmatch(_unquoted(pattern)):
        return digits + unit[1]
    split = _SPLIT.fullmatch(_unquoted(pattern))
    if not split or not (split["seconds"] or split["mark"] in "°º"):
        return digits
    if not split["packed"] and not split["seconds"]:
        degrees, minutes = divmod(abs(value), 100)
        return f"{'-' * (value < 0)}{degrees:.0f}°{minutes:.9f}'"
    degrees, rest = divmod(round(abs(value) * (10_000 if split["packed"] else 1), 7), 10_000)
    return f"{'-' * (value < 0)}{degrees:.0f}-{rest // 100:02.0f}-{rest % 100:010.7f}".rstrip("0").rstrip(".")


@lru_cache(maxsize=256)
def _unquoted(pattern: str) -> str:
    """The part of a format that is for positive numbers, as its characters are shown."""
    return re.sub(r'"([^"]*)"|\\(.)|\[[^\]]*\]|_.|;.*', lambda found: found[1] or found[2] or "", pattern).strip()
