"""The core's messages in the workbench's own terms: where one names a flag or a command, a setting or a key."""

import re

from ..core.errors import MiscloseError
from ..core.model import Network
from ..core.settings import SETTINGS, Setting

SETTINGS_KEY = "t"
_BY_KEY = {
    "--robust": "the robust adjustment (press R)",
    "--fix": "the key f",
    "--exclude": "the key x",
    "--rename": "the key i in the points pane",
}
"""Flags whose work one key does."""
_COMMAND = r"`misclose [^`]*`(?P<alternative> or )?"
_VALUE = r"[A-Z]{3,}|-?\d[\w.+]*(?<!\.)"
"""A value that is no choice: PNEZD, 0.13 or 2mm+2ppm."""
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"
"""Messages quote what the user wrote."""


def reason(error: Exception, network: Network | None = None) -> str:
    """An error for the screen."""
    if isinstance(error, MiscloseError):
        return reworded(str(error), network)
    if isinstance(error, MemoryError):
        return "There is not enough memory."
    return f"A fault in misclose: {type(error).__name__}: {error}"


def reworded(text: str, network: Network | None = None) -> str:
    """`Give --scale 1` becomes `Set "Scale factor" to 1`. Ids, paths and quotations stay as they are."""
    if not _has_command_line(text):
        return text
    own = [*network.points.ids, *(source.path for source in network.sources)] if network else []
    kept = [rf"(?<!\w){re.escape(name)}(?!\w)" for name in sorted(filter(_has_command_line, own), key=len)[::-1]]
    settings = {setting.flag: setting for setting in SETTINGS.values()}
    flags = "|".join([*(flag + r"(?: \S+=\S*\w)?" for flag in _BY_KEY), *map(_with_value, settings.values())])
    flag = rf"(?P<verb>\b(?:[Gg]ive|[Uu]se|[Ll]eave out) )?(?<![^\s(])(?P<flag>{flags})(?![\w/-]|\.\w)"
    named: list[Setting] = []

    def replacement(found: re.Match[str]) -> str:
        if found["kept"]:
            return found[0]
        if not found["flag"]:
            return "" if found["alternative"] else "the command line"
        (name, _, value), verb = found["flag"].partition(" "), found["verb"] or ""
        if name in _BY_KEY:
            words = "use " * bool(verb) + _BY_KEY[name]
        else:
            named.append(settings[name])
            words = _setting_words(settings[name], verb.lower(), value)
        return words[0].upper() + words[1:] if verb[:1].isupper() else words

    text = re.sub(f"(?P<kept>{'|'.join([*kept, _QUOTED])})|{_COMMAND}|{flag}", replacement, text)
    return f"{text.removesuffix('.')}. Press {SETTINGS_KEY} for the settings." if named else text


def _has_command_line(text: str) -> bool:
    return "--" in text or "`misclose" in text


def _with_value(setting: Setting) -> str:
    """A pattern for a flag, and for the value that may follow it."""
    if setting.form == "switch":
        return setting.flag
    value = "|".join(setting.choices) or _VALUE
    return f"{setting.flag}(?: (?:{value}))?"


def _setting_words(setting: Setting, verb: str, value: str) -> str:
    title = f'"{setting.title}"'
    if verb == "leave out ":
        return f"switch off {title}" if setting.form == "switch" else f"clear {title}"
    if not verb:
        return f"{title} set to {value}" if value else f"the setting {title}"
    return f"switch on {title}" if setting.form == "switch" else f"set {title}" + f" to {value}" * bool(value)
